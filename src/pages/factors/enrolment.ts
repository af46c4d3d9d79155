// Adding a factor, at sign-in and on the account page. The caller checks the CSRF token and that the sign-in is recent.
import type { SecondFactor } from '../../config/assurance.js';
import type { User } from '../../config/model.js';
import {
  MAX_PASSKEY_NAME,
  type Asker,
  type Enrolled,
  type Factors,
  type OnlyFirst,
  type TotpOffer,
} from '../../directory/factors/contract.js';
import { hiddenField, problemNote, type FormTarget } from '../form-parts.js';
import { html, type Html } from '../html.js';
import { ceremonyForm, codeField, NO_PASSKEYS, passkeyAnswerIn } from './fields.js';
import { qrCode } from './qr-code.js';

export interface Enrolling extends FormTarget, OnlyFirst {
  factors: Factors;
  user: User;
  asker: Asker;
}

type Cause = Extract<Enrolled, { result: 'refused' }>['cause'];

export type Enrolment =
  | { result: 'added'; factor: SecondFactor; recoveryCodes?: string[] }
  /** `body` is the form again, with the problem. */
  | { result: 'refused'; factor: SecondFactor; cause: Cause; body: Html };

const PROBLEMS: Readonly<Record<Cause, string>> = {
  wrong: 'That passkey could not be added. Try again, or use another device.',
  expired: 'That took too long, so nothing was added. Try again.',
  not_first: 'This account already has a second factor.',
  duplicate: 'You have already added that passkey.',
  too_many: 'You cannot add more passkeys. Remove one first.',
};

const TOTP_PROBLEMS: Readonly<Record<Cause, string>> = {
  ...PROBLEMS,
  wrong: 'That code is not right. Enter the one that the app shows now, and check the time on your phone.',
  expired: 'That took too long. Delete the entry from your app, and scan this new QR code.',
};

/** Without an `offer`, it shows a new secret. */
export async function totpForm(enrolling: Enrolling, offer?: TotpOffer, problem?: string): Promise<Html> {
  const { factors, user, asker, action, csrfField } = enrolling;
  const { secret, uri, ticket } = offer ?? (await factors.offerTotp(user, asker));
  return html`<p>Scan this with an authenticator app, or <a href="${uri}">open it in an app on this device</a>.</p>
    ${await qrCode(uri, 'QR code for your authenticator app')}
    <p class="quiet">If you cannot scan it, type this key into the app:</p>
    <p class="totp-secret"><code id="totp-secret" translate="no">${secret.replace(/.{4}(?=.)/g, '$& ')}</code></p>
    <p>Then enter the 6-digit code that the app shows.</p>
    ${problemNote(problem)}
    <form method="post" action="${action}">
      ${csrfField} ${hiddenField('factor', 'totp')} ${hiddenField('ticket', ticket)}
      ${codeField({ problem, autofocus: problem !== undefined })}
      <div class="actions"><button type="submit">Turn on</button></div>
    </form>`;
}

export async function passkeyForm(enrolling: Enrolling, retry?: { name: string; problem: string }): Promise<Html> {
  const { factors, user, asker } = enrolling;
  const fields = html`${hiddenField('factor', 'passkey')}
    <label for="passkey-name">Name</label>
    <input
      id="passkey-name"
      name="name"
      type="text"
      value="${retry?.name}"
      maxlength="${MAX_PASSKEY_NAME}"
      autocomplete="off"
      aria-describedby="passkey-hint"
    />
    <p id="passkey-hint" class="hint">Optional. It helps you tell your passkeys apart, such as “Work laptop”.</p>
    <div class="actions"><button type="submit">Add passkey</button></div>`;
  return html`<p>Sign in with your fingerprint, face, screen lock or a security key.</p>
    ${problemNote(retry?.problem)} ${ceremonyForm(enrolling, 'create', await factors.offerPasskey(user, asker), fields)}
    ${NO_PASSKEYS}`;
}

/** Takes what either form has posted. */
export function enrol(enrolling: Enrolling, form: URLSearchParams): Promise<Enrolment> {
  return (form.get('factor') === 'passkey' ? enrolPasskey : enrolTotp)(enrolling, form);
}

async function enrolTotp(enrolling: Enrolling, form: URLSearchParams): Promise<Enrolment> {
  const { factors, user, asker, onlyFirst } = enrolling;
  const ticket = form.get('ticket') ?? '';
  const outcome = await factors.addTotp(user, { ticket, code: form.get('code') ?? '', onlyFirst }, asker);
  if (outcome.result === 'added') return { ...outcome, factor: 'otp' };
  const offer = await factors.offerTotp(user, asker, ticket);
  return { ...outcome, factor: 'otp', body: await totpForm(enrolling, offer, TOTP_PROBLEMS[outcome.cause]) };
}

async function enrolPasskey(enrolling: Enrolling, form: URLSearchParams): Promise<Enrolment> {
  const { factors, user, asker, onlyFirst } = enrolling;
  const name = form.get('name') ?? '';
  const outcome = await factors.addPasskey(user, { ...passkeyAnswerIn(form), name, onlyFirst }, asker);
  if (outcome.result === 'added') return { ...outcome, factor: 'pop' };
  return { ...outcome, factor: 'pop', body: await passkeyForm(enrolling, { name, problem: PROBLEMS[outcome.cause] }) };
}
