// Comforts for the sign-in and consent pages, which also work without them.
const DOUBLE_CLICK_MS = 2000;
let sentAt = -Infinity;

document.addEventListener('submit', (event) => {
  if (event.timeStamp - sentAt < DOUBLE_CLICK_MS) event.preventDefault();
  else sentAt = event.timeStamp;
});

// The page redirects once another tab has signed in, or once it has expired and can be renewed.
async function catchUp() {
  const isBusy = () => sentAt > 0 || document.querySelector('#password')?.value;
  if (document.hidden || isBusy()) return;
  const answer = await fetch(location.href, { redirect: 'manual' }).catch(() => undefined);
  if (answer?.type === 'opaqueredirect' && !isBusy()) location.reload();
}
document.addEventListener('visibilitychange', catchUp);

window.addEventListener('pageshow', ({ persisted }) => {
  if (persisted) location.reload();
});
