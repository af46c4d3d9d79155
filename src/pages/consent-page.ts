import type { Interaction } from '../oidc/contract.js';
import { html, type Html } from './html.js';
import type { Page } from './layout.js';
import { permissionList } from './permissions.js';

interface ConsentForm extends NonNullable<Interaction['consent']> {
  action: string;
  csrfField: Html;
  clientName: string;
  destination: Interaction['destination'];
}

export function consentPage({ action, csrfField, clientName, destination, user, scopes, apis }: ConsentForm): Page {
  const isDevice = 'userCode' in destination;

  return {
    title: isDevice ? 'Allow this device?' : 'Allow access?',
    script: 'question.js',
    body: html`<p>
        <strong>${clientName}</strong> wants to use your account, <strong>${user.username}</strong>. It will be able to:
      </p>
      ${permissionList({ scopes, apis })} ${isDevice && codeCheck(destination.userCode)}
      <form method="post" action="${action}">
        ${csrfField}
        <div class="actions">
          <button type="submit" name="decision" value="allow">Allow</button>
          <button type="submit" name="decision" value="deny" class="secondary">Deny</button>
        </div>
      </form>
      <p class="quiet">
        ${isDevice ? 'If someone sent you this code or link, deny: they would get your access.' : wayBack(destination.redirectUri)}
      </p>`,
  };
}

function codeCheck(userCode: string): Html {
  return html`<p class="notice">
    Allow only if you started this yourself, and your device shows <strong class="user-code">${userCode}</strong>
  </p>`;
}

function wayBack(redirectUri: string): string {
  const { protocol, host } = new URL(redirectUri);
  return `Either way, you go back to ${/^https?:$/.test(protocol) ? host : 'the app'}.`;
}
