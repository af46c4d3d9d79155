// Answers the page's passkey form: on a press of its button and, at sign-in, from the browser's autofill.
import './simplewebauthn.js';

const webauthn = globalThis.SimpleWebAuthnBrowser;
// Half the life of a challenge.
const RENEW_AFTER_MS = 15 * 60_000;
const CHECK_EVERY_MS = 15_000;
const PROBLEMS = {
  NotAllowedError: 'No passkey was used: the request was cancelled or timed out. You can try again.',
  InvalidStateError: 'This device already has a passkey for your account.',
  SecurityError: 'Passkeys do not work at this address.',
  other: 'Your browser could not use a passkey. Try again, or choose another way.',
};

const form = document.querySelector('[data-passkey]');
const ceremony = form.dataset.passkey;
let challengedAt = Date.now();
let timer;

const isBusy = () => form.hasAttribute('aria-busy');
const isOld = () => ceremony !== 'create' && Date.now() - challengedAt > RENEW_AFTER_MS;
const options = () => ({ optionsJSON: JSON.parse(form.dataset.options) });

function showProblem({ name }) {
  const note = Object.assign(document.createElement('p'), { id: 'passkey-problem', className: 'problem' });
  note.setAttribute('role', 'alert');
  note.textContent = PROBLEMS[name] ?? PROBLEMS.other;
  form.append(note);
}

function send(credential) {
  form.setAttribute('aria-busy', 'true');
  form.elements.response.value = JSON.stringify(credential);
  form.submit();
}

/** Takes a new challenge from the page as it is now. False if the page no longer asks this question. */
async function renew() {
  const answer = await fetch(form.action, { redirect: 'manual' });
  const page = new DOMParser().parseFromString(await answer.text(), 'text/html');
  const fresh = page.querySelector('[data-passkey]');
  if (fresh?.elements.intent?.value !== form.elements.intent.value) return false;
  form.dataset.options = fresh.dataset.options;
  form.elements.ticket.value = fresh.elements.ticket.value;
  challengedAt = Date.now();
  return true;
}

async function offerAutofill() {
  if (ceremony !== 'autofill' || !(await webauthn.browserSupportsWebAuthnAutofill()) || isBusy()) return;
  // Nobody asked for this, so its failure is no news. It also ends that way when a newer request takes over.
  await webauthn.startAuthentication({ ...options(), useBrowserAutofill: true }).then(send, () => undefined);
}

async function ask(event) {
  event.preventDefault();
  if (isBusy()) return;
  form.setAttribute('aria-busy', 'true');
  document.querySelector('#passkey-problem')?.remove();
  try {
    // The server answers an outdated form with the page that is due, and says why.
    if (isOld() && !(await renew())) form.submit();
    else send(await (ceremony === 'create' ? webauthn.startRegistration : webauthn.startAuthentication)(options()));
  } catch (error) {
    form.removeAttribute('aria-busy');
    showProblem(error);
    offerAutofill();
  }
}

async function keepAutofillFresh() {
  if (document.hidden || isBusy() || !isOld()) return;
  const isRenewed = await renew().catch(() => undefined);
  if (isRenewed) await offerAutofill();
  // Without a network it tries again. A page that has ended stays so.
  else if (isRenewed === false) clearInterval(timer);
}

if (webauthn.browserSupportsWebAuthn()) {
  form.addEventListener('submit', ask);
  form.hidden = false;
  offerAutofill();
  if (ceremony === 'autofill') {
    timer = setInterval(keepAutofillFresh, CHECK_EVERY_MS);
    document.addEventListener('visibilitychange', keepAutofillFresh);
  }
  window.addEventListener('pageshow', ({ persisted }) => persisted && form.removeAttribute('aria-busy'));
} else {
  document.querySelector('[data-no-passkeys]')?.removeAttribute('hidden');
}
