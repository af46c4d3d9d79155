// The second step of a sign-in, for a user who has a factor.
import type { SecondFactor } from '../../config/assurance.js';
import type { Check } from '../../directory/factors/contract.js';
import { tryAgainIn } from '../problem-pages.js';
import type { Turn } from '../turn.js';
import { passkeyAnswerIn } from './fields.js';
import { secondFactorPage, type Problem } from './second-factor-page.js';
import type { Halfway } from './step-pages.js';

type Way = NonNullable<Problem['with']>;

const WRONG: Readonly<Record<Way, string>> = {
  code: 'That code is wrong or has been used. Enter the next one that your app shows.',
  'recovery-code': 'That recovery code is wrong or has been used.',
  passkey: 'That passkey was not accepted. It may belong to another account, or have been removed from this one.',
};

export async function askForSecondFactor(
  turn: Turn,
  { user, factors: held }: Halfway,
  status: number,
  problem?: Problem,
): Promise<void> {
  const { factors } = turn.parts.directory;
  const hasPasskey = factors.passkeysWork && held.passkeys.length > 0;
  const challenge = hasPasskey ? await factors.askForPasskey(user, turn.asker) : undefined;
  turn.show(status, secondFactorPage({ ...turn.form, username: user.username }, { held, challenge, problem }));
}

async function settle(turn: Turn, halfway: Halfway, way: Way, check: Check): Promise<void> {
  const factor: SecondFactor = way === 'passkey' ? 'pop' : 'otp';
  if (check.result === 'ok') {
    turn.goOn(await turn.interaction.secondFactorAccepted(factor));
  } else if (check.result === 'refused') {
    await askForSecondFactor(turn, halfway, 400, { with: way, text: WRONG[way] });
  } else {
    const { passkeys, recoveryCodesLeft } = halfway.factors;
    const others = [passkeys.length > 0 && 'a passkey', recoveryCodesLeft > 0 && 'a recovery code'].filter(Boolean);
    const instead = others.length > 0 ? ` Until then, you can use ${others.join(' or ')}.` : '';
    const text = `Too many wrong codes. ${tryAgainIn(check.retryAfter)}${instead}`;
    turn.ctx.set('Retry-After', String(check.retryAfter));
    await askForSecondFactor(turn, halfway, 429, { with: way, text });
  }
  turn.record(way === 'passkey' ? 'passkey' : 'code', check.result, halfway.user.id);
}

export async function takeCode(turn: Turn, halfway: Halfway, form: URLSearchParams, way: Way): Promise<void> {
  const check = await turn.parts.directory.factors.checkCode(halfway.user, form.get('code') ?? '', turn.asker);
  await settle(turn, halfway, way, check);
}

export async function takePasskey(turn: Turn, halfway: Halfway, form: URLSearchParams): Promise<void> {
  const check = await turn.parts.directory.factors.checkPasskey(halfway.user, passkeyAnswerIn(form), turn.asker);
  await settle(turn, halfway, 'passkey', check);
}

/** Someone who knows only the password must not get past a factor by adding another. */
export async function refuseEnrolment(turn: Turn, halfway: Halfway, form: URLSearchParams): Promise<void> {
  turn.record(form.get('factor') === 'passkey' ? 'passkey' : 'code', 'refused', halfway.user.id);
  const text =
    'This account already has a second factor, so use that. If you have just set it up and saw no recovery codes, ' +
    'make new ones on your account page.';
  await askForSecondFactor(turn, halfway, 409, { text });
}
