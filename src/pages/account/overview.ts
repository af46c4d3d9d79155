import { requiresMfa } from '../../config/assurance.js';
import { basePathOf } from '../../config/issuer-url.js';
import { hasFactor, type FactorsView } from '../../directory/factors/contract.js';
import { ROUTES } from '../../oidc/routes.js';
import { html, type Html } from '../html.js';
import { ago, row, rowLink } from './fragments.js';
import { DECLARED_PASSWORD } from './password-page.js';
import type { Call, Place } from './place.js';
import { removalPathOf } from './removal.js';

function identity({ config, session }: Call): Html {
  const { username, name, email } = session.user;
  const details = [name, email].filter((detail) => detail !== undefined && detail !== username);
  return html`<div class="identity">
    <p>
      Signed in as <strong>${username}</strong>
      ${details.map((detail) => html`<span class="hint"><bdi>${detail}</bdi></span>`)}
    </p>
    <a class="button secondary small" href="${basePathOf(config.issuer)}${ROUTES.end_session}">Sign out</a>
  </div>`;
}

function passwordRow({ config, session, pathTo }: Call): Html {
  if (config.users.has(session.user.id)) return row('Password', DECLARED_PASSWORD);
  return row('Password', 'A change signs you out elsewhere', rowLink(pathTo('password'), 'Change', 'Change password'));
}

function authenticatorRow(call: Call, { totp }: FactorsView): Html {
  const [name, path] = ['Authenticator app', call.pathTo('authenticator')];
  if (!totp) return row(name, 'Codes from an app on your phone', rowLink(path, 'Set up', 'Set up authenticator app'));
  const actions = html`<div class="row-actions">
    ${rowLink(path, 'Replace', 'Replace authenticator app')}
    ${rowLink(call.pathTo('remove-authenticator'), 'Remove', 'Remove authenticator app')}
  </div>`;
  return row(name, html`Added ${ago(call, totp.createdAt)}`, actions);
}

function passkeyRows(call: Call, { passkeys }: FactorsView): Html {
  const { pathTo, directory } = call;
  const rows = passkeys.map((passkey) => {
    const { name, createdAt, lastUsedAt } = passkey;
    const detail = html`Passkey, added
    ${ago(call, createdAt)}${lastUsedAt && html`, last used ${ago(call, lastUsedAt)}`}`;
    return row(name, detail, rowLink(removalPathOf(call, passkey), 'Remove', `Remove passkey ${name}`));
  });
  const offer = row(
    rows.length > 0 ? 'Another passkey' : 'Passkey',
    'Your fingerprint, face, PIN or security key',
    rowLink(pathTo('passkey'), 'Add', 'Add a passkey'),
  );
  return html`${rows} ${directory.factors.passkeysWork && offer}`;
}

function recoveryRow({ pathTo }: Call, { recoveryCodesLeft: left }: FactorsView): Html {
  const link = rowLink(pathTo('new-recovery-codes'), 'Make new', 'Make new recovery codes');
  return row('Recovery codes', left === 0 ? 'None left' : `${left} left`, link);
}

function factorSection(call: Call, factors: FactorsView): Html {
  const isOn = hasFactor(factors);
  const state = requiresMfa(call.config, call.session.user) ? 'On, and required for your account.' : 'On.';
  return html`<section>
    <h2>Second factor</h2>
    <p class="quiet">
      ${isOn ? `${state} Your password alone does not sign you in.` : 'Off. Add one, and a stolen password is not enough to sign in.'}
    </p>
    <ul class="rows">
      ${authenticatorRow(call, factors)} ${passkeyRows(call, factors)} ${isOn && recoveryRow(call, factors)}
    </ul>
  </section>`;
}

export const overview: Place = {
  isSensitive: false,
  async show(call) {
    const { directory, session, pathTo } = call;
    const body = html`${identity(call)}
      <ul class="rows">
        ${passwordRow(call)}
        ${row('Sessions', 'Browsers where you are signed in', rowLink(pathTo('sessions'), 'View', 'View sessions'))}
        ${row('Apps', 'What can use your account', rowLink(pathTo('apps'), 'View', 'View apps'))}
      </ul>
      ${factorSection(call, await directory.factors.of(session.user.id))}`;
    return { page: { title: 'Your account', body } };
  },
};
