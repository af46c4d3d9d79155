// Passing the pages of a second factor with the browser of browser.js. Each function resolves to the next page.
import { TOTP_STEP_MS, totpCode } from './authenticator.js';

export const formFor = (page, intent) => page.forms.find(({ hidden }) => hidden.intent === intent);
export const enrolmentForm = (page, factor) => page.forms.find(({ hidden }) => hidden.factor === factor);

export const asksToEnrol = (page) => page.forms.some(({ hidden }) => hidden.factor);
export const asksForSecondFactor = (page) => ['code', 'recovery-code', 'passkey'].some((way) => formFor(page, way));

export const secretOn = (page) => /id="totp-secret"[^>]*>([^<]*)/.exec(page.html)?.[1].replace(/\s/g, '');
export const recoveryCodesOn = (page) => [...page.html.matchAll(/<li><code>([\w-]+)</g)].map(([, code]) => code);

function send(browser, page, form, fields) {
  if (!form) throw new Error(`No such form at ${page.url.href} (${page.status}): ${page.leftTo ?? page.html}`);
  return browser.submit(page, fields(form), { form });
}

/** Takes an app's code or a recovery code. */
export function enterCode(browser, page, code) {
  return send(browser, page, formFor(page, code.length > 7 ? 'recovery-code' : 'code'), () => ({ code }));
}

/** On the sign-in page or at the second step, with a passkey of `createPasskey`. */
export function usePasskey(browser, page, passkey, settings) {
  const form = formFor(page, 'passkey') ?? formFor(page, 'passkey-sign-in');
  return send(browser, page, form, ({ passkeyOptions }) => ({ response: passkey.get(passkeyOptions, settings) }));
}

export function addPasskey(browser, page, passkey, name = '') {
  const fields = ({ passkeyOptions }) => ({ name, response: passkey.create(passkeyOptions) });
  return send(browser, page, enrolmentForm(page, 'passkey'), fields);
}

/** The page with the QR code, from that page or the choice before it. */
export function chooseApp(browser, page) {
  return secretOn(page) ? page : browser.follow(page, 'Use an authenticator app');
}

export function addApp(browser, page, code = totpCode(secretOn(page))) {
  return send(browser, page, enrolmentForm(page, 'totp'), () => ({ code }));
}

/**
 * Enrols or shows a factor, if the page asks for one. `device` starts as `{}` for an app, or as `{ passkey }`, and is
 * given `secret` and `recoveryCodes`. While the clock offers no unused code, an app's user spends a recovery code.
 */
export async function passSecondStep(browser, page, device) {
  if (asksToEnrol(page)) {
    const setUp = device.passkey ? page : await chooseApp(browser, page);
    const saving = await (device.passkey ? addPasskey(browser, setUp, device.passkey) : addApp(browser, setUp));
    Object.assign(device, { secret: secretOn(setUp), recoveryCodes: recoveryCodesOn(saving), usedAt: Date.now() });
    return browser.press(saving, 'I have saved them');
  }
  if (!asksForSecondFactor(page)) return page;
  if (device.passkey) return usePasskey(browser, page, device.passkey);
  const next = Date.now() + TOTP_STEP_MS;
  const isSpent = Math.floor(next / TOTP_STEP_MS) <= Math.floor((device.usedAt ?? 0) / TOTP_STEP_MS);
  device.usedAt = next;
  return enterCode(browser, page, isSpent ? device.recoveryCodes.pop() : totpCode(device.secret, next));
}
