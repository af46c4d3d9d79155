import type { Interaction } from '../oidc/contract.js';
import { html, type Html } from './html.js';
import type { Page } from './layout.js';

const SCOPE_MEANINGS: ReadonlyMap<string, string> = new Map([
  ['openid', 'Know who you are'],
  ['profile', 'See your name and username'],
  ['email', 'See your email address'],
  ['roles', 'See your roles'],
  ['offline_access', 'Keep this access while you are away'],
]);

interface ConsentForm extends NonNullable<Interaction['consent']> {
  action: string;
  csrfField: Html;
  clientName: string;
  redirectUri: string;
}

export function consentPage({ action, csrfField, clientName, redirectUri, user, scopes, apis }: ConsentForm): Page {
  // Every access token names its user, with or without `openid`.
  const granted = new Set(['openid', ...scopes]);
  const meanings = [...SCOPE_MEANINGS].filter(([scope]) => granted.has(scope)).map(([, meaning]) => meaning);
  const apiScopes = scopes.filter((scope) => !SCOPE_MEANINGS.has(scope));
  const destination = new URL(redirectUri);

  return {
    title: 'Allow access?',
    script: 'question.js',
    body: html`<p>
        <strong>${clientName}</strong> wants to use your account, <strong>${user.username}</strong>. It will be able to:
      </p>
      <ul class="permissions">
        ${apis.length + apiScopes.length > 0 && apiAccess(apis, apiScopes)}
        ${meanings.map((meaning) => html`<li>${meaning}</li>`)}
      </ul>
      <form method="post" action="${action}">
        ${csrfField}
        <div class="actions">
          <button type="submit" name="decision" value="allow">Allow</button>
          <button type="submit" name="decision" value="deny" class="secondary">Deny</button>
        </div>
      </form>
      <p class="quiet">
        Either way, you go back to ${/^https?:$/.test(destination.protocol) ? destination.host : 'the app'}.
      </p>`,
  };
}

function apiAccess(apis: string[], scopes: string[]): Html {
  return html`<li>
    Act for you ${apis.length > 0 && html`in <strong>${new Intl.ListFormat('en').format(apis)}</strong>`}
    <div class="tags">${scopes.map((scope) => html`<code>${scope}</code> `)}</div>
  </li>`;
}
