import type { EnginePages } from '../oidc/contract.js';
import { html } from './html.js';
import type { Page } from './layout.js';

type Problem = Parameters<EnginePages['error']>[0];

function explain(status: number): { title: string; advice: string } {
  if (status === 404) return { title: 'Page not found', advice: 'There is nothing at this address. Check the link.' };
  if (status === 429) return { title: 'Too many attempts', advice: 'Wait a little, then try again.' };
  if (status === 503) return { title: 'Not available right now', advice: 'Wait a moment, then try again.' };
  if (status >= 500) return { title: 'Something went wrong', advice: 'The fault is on our side. Try again shortly.' };
  return { title: 'This request did not work', advice: 'Go back to the app that sent you here and try again.' };
}

export function errorPage({ status, error, description, requestId }: Problem): Page {
  const { title, advice } = explain(status);
  return {
    title,
    body: html`<p>${advice}</p>
      <section>
        <h2>If you ask for help, quote this</h2>
        <dl>
          <dt>Error</dt>
          <dd><code>${error}</code></dd>
          ${
            description &&
            html`<dt>Details</dt>
              <dd>${description}</dd>`
          }
          <dt>Request ID</dt>
          <dd><code>${requestId}</code></dd>
        </dl>
      </section>`,
  };
}

export function unverifiedFormPage(formPath: string): Page {
  return {
    title: 'That form was not accepted',
    body: html`<p>We could not confirm that it came from this site, so nothing was done.</p>
      <div class="actions"><a class="button" href="${formPath}">Start again</a></div>`,
  };
}

export function tryAgainIn(seconds: number): string {
  const minutes = Math.ceil(seconds / 60);
  const hours = Math.ceil(minutes / 60);
  if (hours > 48) return `Try again in ${Math.ceil(hours / 24)} days.`;
  if (minutes > 120) return `Try again in ${hours} hours.`;
  return `Try again in ${minutes === 1 ? 'a minute' : `${minutes} minutes`}.`;
}
