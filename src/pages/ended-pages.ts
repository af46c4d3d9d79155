import type { PastRequest } from '../oidc/contract.js';
import { html, type Html } from './html.js';
import type { Page } from './layout.js';

function button(href: string, label: string): Html {
  return html`<div class="actions"><a class="button" href="${href}">${label}</a></div>`;
}

/** The app's own site comes first, since only the app can begin a sign-in that it is sure to accept. */
function wayOn(request?: PastRequest): Html {
  const href = request?.site ?? request?.repeatUrl;
  if (request && href) return button(href, `Continue to ${request.clientName}`);
  return html`<p><strong>Go back to the app and sign in again if it asks.</strong></p>`;
}

export function endedPage(request?: PastRequest): Page {
  return {
    title: 'This sign-in has ended',
    body: html`<p>It was finished already, was left open too long, or began in another browser.</p>
      ${wayOn(request)}`,
  };
}

export function signedInPage(username: string, request: PastRequest): Page {
  return {
    title: 'You are already signed in',
    body: html`<p>This browser is signed in as <strong>${username}</strong>.</p>
      ${wayOn(request)}`,
  };
}

export function cookiesPage(request: PastRequest): Page {
  return {
    title: 'Signing in needs cookies',
    body: html`<p>This browser blocks cookies for this site, or the sign-in began in another browser.</p>
      <p>Allow cookies for this site, then sign in again.</p>
      ${request.repeatUrl ? button(request.repeatUrl, 'Try again') : wayOn(request)}`,
  };
}
