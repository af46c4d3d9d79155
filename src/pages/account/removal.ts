import { BY_PASSWORD, isMultiFactor, requiresMfa } from '../../config/assurance.js';
import { digest } from '../../directory/digest.js';
import type { Factors, FactorsView } from '../../directory/factors/contract.js';
import { createUsers } from '../../directory/users/users.js';
import { html, type Html } from '../html.js';
import type { Page } from '../layout.js';
import { askerOf } from './asker.js';
import { backLink, confirmationPage } from './fragments.js';
import type { Answer, Call, Place } from './place.js';

type Which = Parameters<Factors['remove']>[1];

const GONE: Answer = { goTo: 'overview', notice: 'gone' };

type Passkey = FactorsView['passkeys'][number];

/** A credential's id may be a kilobyte long, so the link holds its digest. */
export const removalPathOf = ({ pathTo }: Call, { id }: Passkey): string => pathTo('remove-passkey', digest(id));

function passkeyNamedBy({ query }: Call, { passkeys }: FactorsView): Passkey | undefined {
  return passkeys.find(({ id }) => digest(id) === query.get('id'));
}

function lastFactorPage(call: Call): Page {
  return {
    title: 'This is your only second factor',
    body: html`<p>Your account has to have one. Add another first, and then you can remove this one.</p>
      ${backLink(call)}`,
  };
}

function signedOutPage({ pathTo }: Call): Page {
  return {
    title: 'Your last second factor is removed',
    body: html`<p>You had signed in with a passkey alone, so you are now signed out. Sign in with your password.</p>
      <div class="actions"><a class="button" href="${pathTo('overview')}">Sign in</a></div>`,
  };
}

const gavePassword = ({ session }: Call): boolean => session.amr.includes('pwd');

function lastFactorWarning(call: Call): Html {
  return html`<p class="notice">
      It is your only second factor. Your recovery codes go with it, and your password alone will sign you in.
    </p>
    <p>
      Other browsers and apps where you signed in with a second factor will have to sign in again.
      ${!gavePassword(call) && 'So will this browser, with your password.'}
    </p>`;
}

function lostDeviceHint({ pathTo }: Call): Html {
  return html`<p>
    Browsers that are signed in stay so. If you lost a device,
    <a href="${pathTo('sessions')}">end your other sessions</a> too.
  </p>`;
}

function ask(call: Call, factors: FactorsView, question: { title: string; effect: Html; action: string }): Answer {
  const isLast = factors.passkeys.length + (factors.totp ? 1 : 0) === 1;
  if (isLast && requiresMfa(call.config, call.session.user)) return { page: lastFactorPage(call) };
  const consequences = html`<p>${question.effect}</p>
    ${isLast ? lastFactorWarning(call) : lostDeviceHint(call)}`;
  return { page: confirmationPage(call, { ...question, consequences, verb: 'Remove' }) };
}

async function remove(call: Call, which: Which): Promise<Answer> {
  const { config, directory, session } = call;
  // Such a session was let in because there was no factor. One that has come since is not its to remove.
  if (!isMultiFactor(session.amr)) return GONE;
  const rule = { keepOne: requiresMfa(config, session.user) };
  const mark = await directory.factors.resetAt(session.user.id);
  const outcome = await directory.factors.remove(session.user, which, rule, askerOf(call));
  if (outcome === 'unknown') return GONE;
  if (outcome === 'last') return { status: 409, page: lastFactorPage(call) };
  // The mark tells that the last one went, even if someone has added another by now.
  if ((await directory.factors.resetAt(session.user.id)) !== mark) {
    // Or whoever has the password could add a factor, remove it, and pass for having shown the owner's later one.
    if (gavePassword(call)) await session.renew(session.user, BY_PASSWORD);
    await createUsers(call.management).endMultiFactorSignIns(session.user.id);
    if (!gavePassword(call)) return { page: signedOutPage(call) };
  }
  return { goTo: 'overview', notice: which === 'totp' ? 'authenticator_removed' : 'passkey_removed' };
}

export const removeAuthenticator: Place = {
  isSensitive: true,
  async show(call) {
    const factors = await call.directory.factors.of(call.session.user.id);
    if (!factors.totp) return GONE;
    return ask(call, factors, {
      title: 'Remove your authenticator app?',
      effect: html`Its codes will no longer sign you in.`,
      action: call.pathTo('remove-authenticator'),
    });
  },
  change: (call) => remove(call, 'totp'),
};

export const removePasskey: Place = {
  isSensitive: true,
  async show(call) {
    const factors = await call.directory.factors.of(call.session.user.id);
    const passkey = passkeyNamedBy(call, factors);
    if (!passkey) return GONE;
    return ask(call, factors, {
      title: 'Remove this passkey?',
      effect: html`<strong>${passkey.name}</strong> will no longer sign you in.`,
      action: removalPathOf(call, passkey),
    });
  },

  async change(call) {
    const passkey = passkeyNamedBy(call, await call.directory.factors.of(call.session.user.id));
    return passkey ? remove(call, { passkeyId: passkey.id }) : GONE;
  },
};
