// Comforts for the sign-in and consent pages, which also work without them.
import { hasSent } from './double-click.js';

if (document.querySelector('[data-passkey]')) import('./passkeys.js');

// A password or a code is being typed, or a passkey is being asked for.
const isBusy = () =>
  hasSent() ||
  [...document.querySelectorAll('#password, [name=code]')].some(({ value }) => value) ||
  document.querySelector('[aria-busy]');

// The page redirects once another tab has signed in, or once it has expired and can be renewed.
async function catchUp() {
  if (document.hidden || isBusy()) return;
  const answer = await fetch(location.href, { redirect: 'manual' }).catch(() => undefined);
  if (answer?.type === 'opaqueredirect' && !isBusy()) location.reload();
}
document.addEventListener('visibilitychange', catchUp);

window.addEventListener('pageshow', ({ persisted }) => {
  if (persisted) location.reload();
});
