import type { EnginePages } from '../oidc/contract.js';
import { html } from './html.js';
import type { Page } from './layout.js';

export function logoutPage({ action, xsrf, copy, username, clientName }: Parameters<EnginePages['logout']>[0]): Page {
  return {
    title: 'Sign out?',
    body: html`${username && html`<p>You are signed in as <strong>${username}</strong>.</p>`}
      <p class="quiet">
        ${clientName && html`<strong>${clientName}</strong> asked to sign you out.`} Any app that sends you here
        afterwards will have you sign in again.
      </p>
      <form method="post" action="${action}">
        <input type="hidden" name="xsrf" value="${xsrf}" />
        <input type="hidden" name="copy" value="${copy}" />
        <input type="hidden" name="logout" value="yes" />
        <div class="actions"><button type="submit" autofocus>Sign out</button></div>
      </form>
      <p class="quiet">To stay signed in, just go back.</p>`,
  };
}

export function loggedOutPage(): Page {
  return { title: 'You are signed out', body: html`<p class="quiet">You can close this tab now.</p>` };
}
