import { html } from '../html.js';
import type { Page } from '../layout.js';

export function unfinishedSignInPage(retryPath: string, { mayLackCookies }: { mayLackCookies: boolean }): Page {
  return {
    title: 'The sign-in did not finish',
    body: html`<p>Nothing in your account was changed.</p>
      ${mayLackCookies && html`<p>If this browser blocks cookies for this site, allow them first.</p>`}
      <div class="actions"><a class="button" href="${retryPath}">Try again</a></div>`,
  };
}
