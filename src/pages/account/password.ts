import { ACCOUNT_CLIENT_ID } from '../../config/reserved.js';
import { DirectoryError } from '../../directory/management.js';
import { changeOwnPassword } from '../../directory/users/own-password.js';
import { tryAgainIn } from '../problem-pages.js';
import { declaredPasswordPage, passwordPage, type PasswordProblem } from './password-page.js';
import type { Answer, Call, Place } from './place.js';

function refusal(call: Call, field: PasswordProblem['field'], text: string, status = 400): Answer {
  return { status, page: passwordPage(call, { field, text }) };
}

/** Undefined if the password is the user's. */
async function refusalOfCurrent(call: Call, current: string): Promise<Answer | undefined> {
  const { ctx, directory, session } = call;
  const { id, username } = session.user;
  const check = await directory.checkPassword(username, current, ctx.state.address);
  if (check.result === 'ok' && check.user.id === id) return undefined;

  const result = check.result === 'throttled' ? 'throttled' : 'refused';
  ctx.state.audit({ event: 'sign_in', method: 'password', result, client: ACCOUNT_CLIENT_ID, user: id });
  if (check.result !== 'throttled') return refusal(call, 'current', 'That is not your current password.');
  ctx.set('Retry-After', String(check.retryAfter));
  return refusal(call, 'current', `Too many wrong passwords. ${tryAgainIn(check.retryAfter)}`, 429);
}

async function replace(call: Call, wanted: string): Promise<Answer> {
  const { management, directory, limits, session } = call;
  try {
    const user = await changeOwnPassword({ ...management, directory, limits }, session.user, wanted);
    // Without a user, this session has ended, and the account page leads to the sign-in.
    if (!user) return { goTo: 'overview' };
    await session.renew(user);
    return { goTo: 'overview', notice: 'password_changed' };
  } catch (error) {
    if (!(error instanceof DirectoryError)) throw error;
    const [fault] = error.faults;
    if (fault) return refusal(call, 'password', `The new password ${fault.message}`);
    return refusal(call, 'current', 'Your account was changed at the same moment. Try again.', 409);
  }
}

export const password: Place = {
  isSensitive: true,
  show: (call) => ({ page: passwordPage(call) }),

  async change(call, form) {
    const [current, wanted] = [form.get('current') ?? '', form.get('password') ?? ''];
    if (wanted !== form.get('repeated')) return refusal(call, 'repeated', 'The two new passwords are not the same.');
    const refused = await refusalOfCurrent(call, current);
    if (refused) return refused;
    if (wanted === current) return refusal(call, 'password', 'The new password is the one that you have now.');
    return replace(call, wanted);
  },
};

export const declaredPassword: Place = {
  isSensitive: false,
  show: (call) => ({ page: declaredPasswordPage(call) }),
  change: (call) => ({ status: 403, page: declaredPasswordPage(call) }),
};
