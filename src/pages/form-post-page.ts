import type { EnginePages } from '../oidc/contract.js';
import { html } from './html.js';
import type { Page } from './layout.js';

/** The button is there with scripts too, for when the script or the app fails to load. */
export function formPostPage({ action, fields, clientName }: Parameters<EnginePages['formPost']>[0]): Page {
  return {
    title: 'Back to the app',
    script: 'send-form.js',
    body: html`<p class="quiet">Continue to <strong>${clientName ?? 'the app'}</strong> if nothing happens.</p>
      <form method="post" action="${action}">
        ${Object.entries(fields).map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}" />`)}
        <div class="actions"><button type="submit" autofocus>Continue</button></div>
      </form>`,
  };
}
