import { beforeEach, describe, expect, test } from '@jest/globals';
import { waitAfter, withGuess } from '../../../dist/directory/factors/guesses.js';
import { StoreUnavailableError } from '../../../dist/store/store.js';
import { totpCode, wrongTotpCode } from '../../support/authenticator.js';
import { DAY, MINUTE, PASSWORD, refused } from '../site.js';

const fullWidth = (text) => text.replace(/[!-~]/g, (letter) => String.fromCharCode(letter.charCodeAt(0) + 0xfee0));

export function codeSuite(site) {
  let ada;
  const offer = (ticket, { user, asker } = ada) => site.factors.offerTotp(user, asker, ticket);
  beforeEach(async () => {
    ada = await site.person();
  });

  async function guessWrong(count) {
    for (let made = 0; made < count; made++) expect(await ada.guess()).toBe('refused');
  }

  describe('an offer of TOTP', () => {
    test('is answered in these tests with the codes of RFC 6238', () => {
      const secret = 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ';
      expect([59, 1111111109].map((time) => totpCode(secret, time * 1000))).toEqual(['287082', '081804']);
    });

    test.each([
      [{ name: 'Café & Co' }, 'Café & Co'],
      [undefined, 'id.example.com 8443'],
    ])('names the issuer and the user (%j)', async (branding, issuer) => {
      const { uri, secret } = await site.node({ branding }).offerTotp({ id: 'a', username: 'zoë?#:x' }, ada.asker);
      const { pathname, searchParams } = new URL(uri);
      expect(secret).toMatch(/^[A-Z2-7]{32}$/);
      expect(decodeURIComponent(pathname)).toBe(`/${issuer}:zoë?# x`);
      expect(Object.fromEntries(searchParams)).toEqual({
        issuer,
        secret,
        algorithm: 'SHA1',
        digits: '6',
        period: '30',
      });
    });

    test('stays after a mistyped code, and its right code is then used up', async () => {
      const first = await offer();
      expect(await ada.answerOffer(first, { code: wrongTotpCode(first.secret, site.now) })).toEqual(refused('wrong'));
      expect(await ada.view()).toEqual({ passkeys: [], recoveryCodesLeft: 0 });
      expect(await offer(first.ticket)).toEqual(first);
      expect(await ada.answerOffer(first)).toMatchObject({ result: 'added' });
      expect(await ada.type(totpCode(first.secret, site.now))).toBe('refused');
      expect(await ada.answerOffer(first)).toEqual(refused('expired'));
      expect((await offer(first.ticket)).secret).not.toBe(first.secret);
      expect(ada.events).toEqual([
        { event: 'change', change: 'user.totp_added', user: ada.user.id, actor: `user:${ada.user.id}` },
      ]);
    });

    test('is worthless to another user or browser, when altered, and after 30 minutes', async () => {
      const made = await offer();
      const otherUser = await site.person();
      otherUser.asker.binding = ada.asker.binding;
      for (const other of [otherUser, site.personOf(ada.user)]) {
        expect(await other.answerOffer(made)).toEqual(refused('expired'));
        expect((await offer(made.ticket, other)).secret).not.toBe(made.secret);
      }
      expect(await ada.answerOffer({ ...made, ticket: made.ticket.slice(0, -4) })).toEqual(refused('expired'));
      site.now += 30 * MINUTE;
      expect(await ada.answerOffer(made)).toEqual(refused('expired'));
    });

    test('replaces the old secret, and leaves the recovery codes', async () => {
      await ada.addTotp();
      const old = ada.secret;
      expect(await ada.addTotp()).toEqual({ result: 'added' });
      expect(await ada.type(totpCode(old, site.now))).toBe('refused');
      expect([await ada.type(ada.code()), await ada.type(ada.recoveryCodes[0])]).toEqual(['ok', 'ok']);
    });
  });

  test('no code works for a user without a factor', async () => {
    expect([await ada.type('123456'), await ada.type('aaaa-aaaa-aaaa-aaaa')]).toEqual(['refused', 'refused']);
    expect(await site.factors.renewRecoveryCodes(ada.user, ada.asker)).toBeUndefined();
  });

  describe('with TOTP', () => {
    beforeEach(() => ada.addTotp());

    test.each([
      ['one step either way', [-2, 2, -1, 0, 1], ['refused', 'refused', 'ok', 'ok', 'ok']],
      ['once, and not after a later one', [1, 1, 0, -1], ['ok', 'refused', 'refused', 'refused']],
    ])('a code works %s', async (_, steps, expected) => {
      for (const [index, step] of steps.entries()) expect(await ada.type(ada.code(step))).toBe(expected[index]);
    });

    test('a code works with spaces, full-width digits and pasted marks', async () => {
      expect(await ada.type(` ${ada.code(-1).replace(/.../, '$& ')}\n`)).toBe('ok');
      expect(await ada.type(fullWidth(ada.code()).replace(/.../, '$&\u3000'))).toBe('ok');
      expect(await ada.type(`\u202a${ada.code(1)}\u202c`)).toBe('ok');
    });

    test('what is no code, or a used one, is refused and costs no guess', async () => {
      const code = ada.code();
      for (const typed of ['', '12345', `${code}0`, 'ääääää', '\ud800', code.padEnd(101)]) {
        expect(await ada.type(typed)).toBe('refused');
      }
      await ada.type(code);
      for (let again = 0; again < 6; again++) expect(await ada.type(code)).toBe('refused');
      await guessWrong(5);
    });

    test('five wrong codes bar even the right one for 15 minutes, from any browser, address and node', async () => {
      await guessWrong(4);
      expect(await ada.type(ada.code())).toBe('ok');
      await guessWrong(1);
      site.now += MINUTE;
      const elsewhere = { ...ada.asker, binding: 'another', address: '198.51.100.7' };
      const check = () => site.nodes[1].checkCode(ada.user, ada.code(), elsewhere);
      expect(await check()).toEqual({ result: 'throttled', retryAfter: 14 * 60 });
      site.now += 14 * MINUTE;
      expect(await check()).toEqual({ result: 'ok' });
    });

    test('a right password does not lift the bar', async () => {
      const directory = site.directory({ users: { ada: { id: ada.user.id, passwordHash: ada.user.passwordHash } } });
      await guessWrong(5);
      expect(await directory.checkPassword('ada', PASSWORD, ada.asker.address)).toMatchObject({ result: 'ok' });
      expect(await ada.type(ada.code(), directory.factors)).toBe('throttled');
    });

    test('twenty bar TOTP for 30 days or until a new secret, but no recovery code or passkey', async () => {
      await ada.addPasskey();
      for (let day = 0; day < 4; day++) {
        await guessWrong(5);
        site.now += DAY;
      }
      const check = await site.factors.checkCode(ada.user, ada.code(), ada.asker);
      expect(check).toEqual({ result: 'throttled', retryAfter: (26 * DAY) / 1000 });
      expect([await ada.type(ada.recoveryCodes[0]), await ada.usePasskey('second')]).toEqual(['ok', true]);
      expect(await ada.type(ada.code())).toBe('throttled');
      await ada.addTotp();
      expect(await ada.type(ada.code())).toBe('ok');
    });

    test('a year allows 260 guesses', () => {
      let [guesses, count] = [[], 0];
      for (let time = 0; time < 365 * DAY && count < 1000; time += waitAfter(guesses, time) * 1000, count++) {
        guesses = withGuess(guesses, time);
      }
      expect([count, guesses.length]).toEqual([260, 20]);
    });

    test('a store that cannot write judges no code, right or wrong', async () => {
      const commit = () => Promise.reject(new StoreUnavailableError('The store is full.'));
      const at = site.node({ store: { get: (...key) => site.store.get(...key), commit } });
      for (const code of [ada.code(), wrongTotpCode(ada.secret, site.now), ada.recoveryCodes[0]]) {
        await expect(ada.type(code, at)).rejects.toMatchObject({ code: 'store_unavailable' });
      }
    });

    test('there are ten recovery codes, which work once however they are typed, and are audited', async () => {
      const codes = ada.recoveryCodes;
      expect(new Set(codes).size).toBe(10);
      for (const code of codes) expect(code).toMatch(/^([0-9a-hjkmnp-tv-z]{4}-){3}[0-9a-hjkmnp-tv-z]{4}$/);
      const spellings = [
        (code) => code.toUpperCase().replaceAll('-', '').replaceAll('0', 'O').replaceAll('1', 'I'),
        (code) => ` ${code.replaceAll('-', ' – ').replaceAll('0', 'o').replaceAll('1', 'l')} `,
        fullWidth,
      ];
      for (const [index, code] of codes.entries()) {
        expect([await ada.type(spellings[index % 3](code)), await ada.type(code)]).toEqual(['ok', 'refused']);
        expect((await ada.view()).recoveryCodesLeft).toBe(9 - index);
      }
      expect(ada.changes()).toEqual(['user.totp_added', ...Array(10).fill('user.recovery_code_used')]);
    });

    test('new recovery codes end the old ones', async () => {
      const renewed = await site.factors.renewRecoveryCodes(ada.user, ada.asker);
      expect(ada.changes()).toContain('user.recovery_codes_renewed');
      expect([await ada.type(ada.recoveryCodes[0]), await ada.type(renewed[0])]).toEqual(['refused', 'ok']);
    });
  });
}
