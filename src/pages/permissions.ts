import type { Permission } from '../directory/consents.js';
import { html, type Html } from './html.js';

const SCOPE_MEANINGS: ReadonlyMap<string, string> = new Map([
  ['openid', 'Know who you are'],
  ['profile', 'See your name and username'],
  ['email', 'See your email address'],
  ['roles', 'See your roles'],
  ['offline_access', 'Keep this access while you are away'],
]);

/** What a client may do, in its user's words. */
export function permissionList({ scopes, apis }: Permission): Html {
  // Every access token names its user, with or without `openid`.
  const granted = new Set(['openid', ...scopes]);
  const meanings = [...SCOPE_MEANINGS].filter(([scope]) => granted.has(scope)).map(([, meaning]) => meaning);
  const apiScopes = scopes.filter((scope) => !SCOPE_MEANINGS.has(scope));
  return html`<ul class="permissions">
    ${apis.length + apiScopes.length > 0 && apiAccess(apis, apiScopes)}
    ${meanings.map((meaning) => html`<li>${meaning}</li>`)}
  </ul>`;
}

function apiAccess(apis: string[], scopes: string[]): Html {
  return html`<li>
    Act for you ${apis.length > 0 && html`in <strong>${new Intl.ListFormat('en').format(apis)}</strong>`}
    <div class="tags">${scopes.map((scope) => html`<code>${scope}</code> `)}</div>
  </li>`;
}
