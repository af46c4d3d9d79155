// What a change leaves for the page after its redirect. It travels sealed in a cookie: no link can fake a confirmation,
// and reloading the page neither repeats the change nor shows recovery codes again.
import { seal, unseal } from '../../keys/sealing.js';
import { setPageCookie } from '../cookies.js';
import { html, type Content } from '../html.js';
import type { Call, PlaceName } from './place.js';

const COOKIE = { name: 'issuant_notice', path: '/account', seconds: 60 };
const KEY = 'account-notices';

const IF_LOST = 'If you lost a device, end your other sessions too, under Sessions.';

const CONFIRMATIONS = {
  password_changed: 'Your password is changed. Other browsers and your apps have to sign in again.',
  authenticator_added: 'Your authenticator app is set up.',
  authenticator_replaced: `Your authenticator app is set up, and the old one no longer works. ${IF_LOST}`,
  authenticator_removed: `The authenticator app is removed. ${IF_LOST}`,
  passkey_added: 'Your passkey is added.',
  passkey_removed: `The passkey is removed. You can delete it from its device too. ${IF_LOST}`,
  codes_renewed: 'Your earlier recovery codes no longer work.',
  session_ended: 'That browser is signed out.',
  sessions_ended: 'All other browsers are signed out.',
  app_ended: 'That app’s access has ended.',
};
const REMARKS = {
  gone: 'That is no longer there, so nothing was changed.',
  no_factor: 'Recovery codes come with an authenticator app or a passkey. Add one first.',
  codes_shown: 'Recovery codes are shown only once. If you did not save them, make new ones.',
};
const TEXTS = { ...CONFIRMATIONS, ...REMARKS };

export type Notice = keyof typeof TEXTS;

interface Message {
  notice?: Notice;
  recoveryCodes?: string[];
}

interface Envelope extends Message {
  expiresAt: number;
}

const contextOf = ({ session }: Call, name: PlaceName): string => JSON.stringify([session.user.id, session.id, name]);

export function putMessage(call: Call, { goTo, notice, recoveryCodes }: Message & { goTo: PlaceName }): void {
  if (!notice && !recoveryCodes) return;
  const { ctx, config, keys, clock } = call;
  const envelope: Envelope = { notice, recoveryCodes, expiresAt: clock() + COOKIE.seconds * 1000 };
  const value = seal(keys.secret(KEY), contextOf(call, goTo), JSON.stringify(envelope));
  setPageCookie(ctx, config.issuer, { ...COOKIE, value });
}

/** A message for another page, which another tab may be about to open, is left alone. */
export function takeMessage(call: Call, name: PlaceName): Message {
  const { ctx, config, keys, clock } = call;
  const opened = unseal(keys.secret(KEY), contextOf(call, name), ctx.cookies.get(COOKIE.name) ?? '');
  if (!opened) return {};
  setPageCookie(ctx, config.issuer, { ...COOKIE, value: '', seconds: 0 });
  const { expiresAt, ...message } = JSON.parse(opened) as Envelope; // Sealed above.
  return clock() < expiresAt ? message : {};
}

export function noticeBox(notice?: Notice): Content {
  return (
    notice && html`<p class="${notice in CONFIRMATIONS ? 'success' : 'notice'}" role="status">${TEXTS[notice]}</p>`
  );
}
