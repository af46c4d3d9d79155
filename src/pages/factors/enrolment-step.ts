// The second step of a sign-in, for a user who needs a factor and has none.
import { setPageCookie } from '../cookies.js';
import type { Html } from '../html.js';
import { seeOther } from '../page-headers.js';
import type { Turn } from '../turn.js';
import { enrol, passkeyForm, totpForm, type Enrolling } from './enrolment.js';
import { holdCodes } from './held-codes.js';
import { chooseFactorPage, setUpAppPage, type Halfway } from './step-pages.js';

/** Keeps a scanned secret when a phone reloads the page, or when installing an app outlasts the password. */
const OFFER_COOKIE = 'issuant_totp_offer';
const APP_VIEW = 'app';

const appViewOf = ({ form }: Turn): string => `${form.action}&${APP_VIEW}`;

function enrollingOf({ parts, form, asker }: Turn, { user }: Halfway): Enrolling {
  return { ...form, factors: parts.directory.factors, user, asker, onlyFirst: true };
}

function showChoice(turn: Turn, { user }: Halfway, status: number, passkey: Html): void {
  turn.show(status, chooseFactorPage({ ...turn.form, username: user.username }, passkey, appViewOf(turn)));
}

function showApp(turn: Turn, { user }: Halfway, status: number, totp: Html): void {
  const hasChoice = turn.parts.directory.factors.passkeysWork;
  turn.show(status, setUpAppPage({ ...turn.form, username: user.username }, totp, hasChoice));
}

export async function askToEnrol(turn: Turn, halfway: Halfway): Promise<void> {
  const { ctx, parts, interaction } = turn;
  const enrolling = enrollingOf(turn, halfway);
  if (enrolling.factors.passkeysWork && !(APP_VIEW in ctx.query)) {
    return showChoice(turn, halfway, 200, await passkeyForm(enrolling));
  }
  const offer = await enrolling.factors.offerTotp(halfway.user, turn.asker, ctx.cookies.get(OFFER_COOKIE));
  const path = `/interaction/${interaction.id}`;
  setPageCookie(ctx, parts.config.issuer, { name: OFFER_COOKIE, value: offer.ticket, path });
  showApp(turn, halfway, 200, await totpForm(enrolling, offer));
}

export async function takeEnrolment(turn: Turn, halfway: Halfway, form: URLSearchParams): Promise<void> {
  const { ctx, parts, interaction } = turn;
  const { id, username } = halfway.user;
  const outcome = await enrol(enrollingOf(turn, halfway), form);
  const method = outcome.factor === 'otp' ? 'code' : 'passkey';
  if (outcome.result === 'refused') {
    turn.record(method, 'refused', id);
    if (outcome.cause === 'not_first') return seeOther(ctx, turn.form.action);
    return (outcome.factor === 'otp' ? showApp : showChoice)(turn, halfway, 400, outcome.body);
  }
  const location = await interaction.secondFactorAccepted(outcome.factor);
  turn.record(method, 'ok', id);
  if (!outcome.recoveryCodes) return turn.goOn(location);
  holdCodes(ctx, parts, { codes: outcome.recoveryCodes, username, location });
  seeOther(ctx, turn.form.action);
}
