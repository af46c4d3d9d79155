// The first step of a sign-in: a password, or a passkey in its place.
import { basePathOf } from '../config/issuer-url.js';
import { passkeyAnswerIn } from './factors/fields.js';
import { seeOther } from './page-headers.js';
import { tryAgainIn } from './problem-pages.js';
import { signInPage, type SignInState } from './sign-in-page.js';
import { INTENT, type Turn } from './turn.js';

const UNKNOWN_PASSKEY =
  'That passkey did not sign you in. It may have been removed from your account. Try another, or use your password.';

export async function askToSignIn(turn: Turn, status: number, state: SignInState): Promise<void> {
  const { config, directory } = turn.parts;
  const { loginHint, current } = turn.interaction;
  const page = signInPage({
    ...turn.form,
    username: loginHint,
    currentUsername: current?.username,
    challenge: directory.factors.passkeysWork
      ? await directory.factors.askForPasskey(undefined, turn.asker)
      : undefined,
    forgotPath: config.mail && `${basePathOf(config.issuer)}/forgot-password`,
    ...state,
  });
  turn.show(status, page);
}

export async function takeSignIn(turn: Turn, form: URLSearchParams): Promise<void> {
  const { ctx, interaction } = turn;
  const intent = form.get(INTENT);
  if (intent === 'passkey-sign-in') return takePasskey(turn, form);
  if (intent !== null || form.has('factor')) {
    // A form of the second step, which has lapsed.
    if (intent !== 'start-over') turn.stale.noteRestarted(ctx);
    return seeOther(ctx, turn.form.action);
  }
  if (interaction.current && form.get('decision') === 'keep') return turn.goOn(await interaction.keepUser());
  return takePassword(turn, form);
}

async function takePassword(turn: Turn, form: URLSearchParams): Promise<void> {
  const { ctx, parts, interaction } = turn;
  const username = form.get('username') ?? '';
  const check = await parts.directory.checkPassword(username, form.get('password') ?? '', ctx.state.address);
  if (check.result === 'ok') {
    const { location, isComplete } = await interaction.passwordAccepted(check.user);
    turn.record('password', isComplete ? 'ok' : 'second_factor_due', check.user.id);
    return isComplete ? turn.goOn(location) : seeOther(ctx, location);
  }
  // What was typed stays out of the log: people put their password in the wrong field.
  turn.record('password', check.result, check.userId);
  if (check.result === 'refused') return askToSignIn(turn, 400, { username, problem: 'Wrong username or password.' });
  ctx.set('Retry-After', String(check.retryAfter));
  return askToSignIn(turn, 429, { username, problem: `Too many failed sign-ins. ${tryAgainIn(check.retryAfter)}` });
}

async function takePasskey(turn: Turn, form: URLSearchParams): Promise<void> {
  const user = await turn.parts.directory.factors.signInWithPasskey(passkeyAnswerIn(form), turn.asker);
  if (user) turn.goOn(await turn.interaction.passkeyAccepted(user));
  else await askToSignIn(turn, 400, { passkeyProblem: UNKNOWN_PASSKEY });
  turn.record('passkey', user ? 'ok' : 'refused', user?.id);
}
