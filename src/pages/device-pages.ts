import type { DeviceOutcome } from '../oidc/contract.js';
import { blamed, problemNote } from './form-parts.js';
import { html, type Html } from './html.js';
import type { Page } from './layout.js';

interface CodeForm {
  action: string;
  csrfField: Html;
  code: string;
  problem?: string;
}

export function deviceCodePage({ action, csrfField, code, problem }: CodeForm): Page {
  return {
    title: 'Connect a device',
    body: html`<p class="quiet">
        ${code && !problem ? 'Check that this is' : 'Enter'} the code that your device or terminal shows.
      </p>
      ${problemNote(problem)}
      <form method="post" action="${action}">
        ${csrfField}
        <label for="user_code">Code</label>
        <input
          id="user_code"
          name="user_code"
          type="text"
          class="user-code"
          value="${code}"
          placeholder="XXXX-XXXX"
          autocomplete="off"
          autocapitalize="characters"
          spellcheck="false"
          required
          autofocus
          ${blamed(problem)}
        />
        <div class="actions"><button type="submit">Continue</button></div>
      </form>`,
  };
}

const OUTCOMES: Readonly<Record<DeviceOutcome, { title: string; text: string; retry?: true }>> = {
  approved: { title: 'Device connected', text: 'Go back to your device. You can close this tab.' },
  denied: { title: 'Device denied', text: 'It got no access to your account. You can close this tab.' },
  refused: {
    title: 'Device not connected',
    text: 'Your account may not have the access that it asked for, or its request was denied in another window.',
  },
  expired: {
    title: 'This code has expired',
    text: 'A code works once, for ten minutes. Start again on your device to get a new one.',
    retry: true,
  },
  interrupted: {
    title: 'This page has ended',
    text: 'It was finished already or left open too long, or this browser blocks cookies. If your device still waits, enter its code again.',
    retry: true,
  },
};

export const isDeviceOutcome = (name: string): name is DeviceOutcome => Object.hasOwn(OUTCOMES, name);

export function deviceOutcomePage(outcome: DeviceOutcome, codePath: string): Page {
  const { title, text, retry } = OUTCOMES[outcome];
  return {
    title,
    body: html`<p>${text}</p>
      ${retry && html`<div class="actions"><a class="button" href="${codePath}">Enter a code</a></div>`}`,
  };
}
