import { isMultiFactor, withSecondFactor } from '../../config/assurance.js';
import { FACTOR_ASSETS } from '../factors/assets.js';
import { enrol, passkeyForm, totpForm, type Enrolling } from '../factors/enrolment.js';
import { html, type Html } from '../html.js';
import type { Page } from '../layout.js';
import { askerOf } from './asker.js';
import { backLink, whose } from './fragments.js';
import type { Answer, Call, Place, PlaceName } from './place.js';

function enrolling(call: Call, name: PlaceName): Enrolling {
  const { directory, session, csrfField, pathTo } = call;
  const [{ factors }, { user, amr }] = [directory, session];
  return { factors, user, asker: askerOf(call), action: pathTo(name), csrfField, onlyFirst: !isMultiFactor(amr) };
}

async function authenticatorPage(call: Call, form: Html): Promise<Page> {
  const { totp } = await call.directory.factors.of(call.session.user.id);
  const replacing = html`<p class="notice">When you finish, the codes of your current app stop working.</p>`;
  return {
    ...FACTOR_ASSETS,
    title: totp ? 'Replace your authenticator app' : 'Set up an authenticator app',
    body: html`${whose(call)} ${totp && replacing} ${form} ${backLink(call)}`,
  };
}

function passkeyPage(call: Call, form: Html): Page {
  return { ...FACTOR_ASSETS, title: 'Add a passkey', body: html`${whose(call)} ${form} ${backLink(call)}` };
}

async function add(call: Call, name: PlaceName, form: URLSearchParams): Promise<Answer> {
  const { session } = call;
  const { totp: formerApp } = await call.directory.factors.of(session.user.id);
  const outcome = await enrol(enrolling(call, name), form);
  const isApp = outcome.factor === 'otp';
  if (outcome.result === 'refused') {
    // The user has gained a factor that this browser has not shown, which the account page will ask for.
    if (outcome.cause === 'not_first') return { goTo: 'overview' };
    return { status: 400, page: await (isApp ? authenticatorPage : passkeyPage)(call, outcome.body) };
  }
  if (!isMultiFactor(session.amr)) await session.renew(session.user, withSecondFactor(outcome.factor));
  const { recoveryCodes } = outcome;
  const appNotice = formerApp ? 'authenticator_replaced' : 'authenticator_added';
  const notice = isApp ? appNotice : 'passkey_added';
  return { goTo: recoveryCodes ? 'recovery-codes' : 'overview', notice, recoveryCodes };
}

export const authenticator: Place = {
  isSensitive: true,
  show: async (call) => ({ page: await authenticatorPage(call, await totpForm(enrolling(call, 'authenticator'))) }),
  change: (call, form) => add(call, 'authenticator', form),
};

export const passkey: Place = {
  isSensitive: true,
  async show(call) {
    const form = call.directory.factors.passkeysWork
      ? await passkeyForm(enrolling(call, 'passkey'))
      : html`<p>Passkeys do not work at this site’s address. Use an authenticator app.</p>`;
    return { page: passkeyPage(call, form) };
  },
  change: (call, form) => add(call, 'passkey', form),
};
