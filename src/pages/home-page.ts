import { urlBelow } from '../config/issuer-url.js';
import { html } from './html.js';
import type { Page } from './layout.js';

export function homePage(issuer: string): Page {
  return {
    title: 'Token issuer',
    body: html`<dl>
        <dt>Authority</dt>
        <dd><code>${issuer}</code></dd>
      </dl>
      <p><a href="${urlBelow(issuer, '/.well-known/openid-configuration')}">Discovery document</a></p>
      <div class="actions"><a class="button" href="${urlBelow(issuer, '/account')}">Your account</a></div>`,
  };
}
