import { isMultiFactor } from '../../config/assurance.js';
import { hasFactor } from '../../directory/factors/contract.js';
import { FACTOR_ASSETS } from '../factors/assets.js';
import { recoveryCodesList } from '../factors/recovery-codes.js';
import { html } from '../html.js';
import { askerOf } from './asker.js';
import { confirmationPage } from './fragments.js';
import type { Answer, Place } from './place.js';

const NO_FACTOR: Answer = { goTo: 'overview', notice: 'no_factor' };

/** Shows the codes that a change has just made. It can neither make nor read any. */
export const recoveryCodes: Place = {
  isSensitive: false,
  show({ config, session, pathTo }, { recoveryCodes: codes }) {
    if (!codes) return { goTo: 'overview', notice: 'codes_shown' };
    const body = html`${recoveryCodesList({ codes, username: session.user.username, issuer: config.issuer })}
      <div class="actions"><a class="button" href="${pathTo('overview')}">Done</a></div>`;
    return { page: { ...FACTOR_ASSETS, title: 'Save your recovery codes', body } };
  },
};

export const newRecoveryCodes: Place = {
  isSensitive: true,
  async show(call) {
    if (!hasFactor(await call.directory.factors.of(call.session.user.id))) return NO_FACTOR;
    const page = confirmationPage(call, {
      title: 'Make new recovery codes?',
      consequences: html`<p>The codes that you have now will stop working.</p>`,
      action: call.pathTo('new-recovery-codes'),
      verb: 'Make new codes',
    });
    return { page };
  },

  async change(call) {
    const { user, amr } = call.session;
    // A password alone must not earn the codes of a factor that came a moment ago.
    const codes = isMultiFactor(amr) && (await call.directory.factors.renewRecoveryCodes(user, askerOf(call)));
    return codes ? { goTo: 'recovery-codes', notice: 'codes_renewed', recoveryCodes: codes } : NO_FACTOR;
  },
};
