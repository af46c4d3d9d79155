// Answers the page's passkey form: on a press of its button and, at sign-in, from the browser's autofill.
// A challenge lasts as long as its page, so one that has expired is answered like any page that was open too long.
import './simplewebauthn.js';

const webauthn = globalThis.SimpleWebAuthnBrowser;
const PROBLEMS = {
  NotAllowedError: 'No passkey was used: the request was cancelled or timed out. You can try again.',
  InvalidStateError: 'This device already has a passkey for your account.',
  SecurityError: 'Passkeys do not work at this address.',
  other: 'Your browser could not use a passkey. Try again, or choose another way.',
};

const form = document.querySelector('[data-passkey]');
const ceremony = form.dataset.passkey;

const isBusy = () => form.hasAttribute('aria-busy');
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
    const start = ceremony === 'create' ? webauthn.startRegistration : webauthn.startAuthentication;
    send(await start(options()));
  } catch (error) {
    form.removeAttribute('aria-busy');
    showProblem(error);
    offerAutofill();
  }
}

if (webauthn.browserSupportsWebAuthn()) {
  form.addEventListener('submit', ask);
  form.hidden = false;
  offerAutofill();
  window.addEventListener('pageshow', ({ persisted }) => persisted && form.removeAttribute('aria-busy'));
} else {
  document.querySelector('[data-no-passkeys]')?.removeAttribute('hidden');
}
