import { beforeEach, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { userRecords } from '../../../dist/directory/users/records.js';
import { createPasskey } from '../../support/authenticator.js';
import { ISSUER, MINUTE, refused } from '../site.js';

const WRONG_ANSWERS = [
  ['from another host', { clientData: { origin: 'https://app.id.example.com:8443' } }],
  ['from another port', { clientData: { origin: 'https://id.example.com' } }],
  ['from a frame', { clientData: { crossOrigin: true } }],
  ['from under another top origin', { clientData: { topOrigin: 'https://example.org' } }],
  ['to another challenge', { clientData: { challenge: 'AAAA' } }],
  ['of another type', { clientData: { type: 'payment.get' } }],
  ['for another relying party', { rpId: 'example.com' }],
  ['with nobody present', { present: false }],
  ['over 16 KiB', { clientData: { padding: 'x'.repeat(13_000) } }],
];
const idOf = (bytes) => Buffer.alloc(bytes, 7).toString('base64url');

export function passkeySuite(site) {
  let ada;
  beforeEach(async () => {
    ada = await site.person();
  });

  test.each([
    [ISSUER, true],
    ['http://localhost:4000', true],
    ['http://id.localhost:4000', true],
    ['http://127.0.0.1:4000', false],
    ['https://192.0.2.1', false],
    ['https://[2001:db8::1]', false],
  ])('whether they work at %s: %s', (issuer, works) => {
    expect(site.node({ issuer }).passkeysWork).toBe(works);
  });

  test('the options name the host, a random handle that the user keeps, and the passkeys they have', async () => {
    const optionsOf = async (asking, user) => JSON.parse((await site.factors[asking](user, ada.asker)).options);
    const [first, second] = [await optionsOf('offerPasskey', ada.user), await optionsOf('offerPasskey', ada.user)];
    expect(first).toMatchObject({
      rp: { id: 'id.example.com' },
      user: { name: ada.user.username },
      attestation: 'none',
      authenticatorSelection: { residentKey: 'preferred', userVerification: 'preferred' },
    });
    expect(first.user.id).not.toBe(second.user.id);

    await ada.addPasskey();
    const held = [{ type: 'public-key', id: ada.passkey.id, transports: ['internal'] }];
    const { userHandle } = JSON.parse((await ada.answer('alone')).response).response;
    expect(await optionsOf('offerPasskey', ada.user)).toMatchObject({
      excludeCredentials: held,
      user: { id: userHandle },
    });
    expect(await optionsOf('askForPasskey', ada.user)).toMatchObject({ allowCredentials: held });
    expect(await optionsOf('askForPasskey')).toMatchObject({ allowCredentials: [], userVerification: 'required' });
  });

  test('the sign-in page gets its challenge without the store', async () => {
    const { ticket, options } = await site.node({ store: {} }).askForPasskey(undefined, ada.asker);
    await ada.addPasskey();
    expect(await ada.isAccepted('alone', { ticket, response: ada.passkey.get(options) })).toBe(true);
  });

  test.each(['ES256', 'Ed25519', 'RS256'])('one with %s is added, and works both ways', async (algorithm) => {
    const createdAt = new Date(site.now).toISOString();
    expect((await ada.addPasskey(createPasskey(ISSUER, { algorithm }))).recoveryCodes).toHaveLength(10);
    site.now += MINUTE;
    expect([await ada.usePasskey('second'), await ada.usePasskey('alone')]).toEqual([true, true]);
    const lastUsedAt = new Date(site.now).toISOString();
    expect((await ada.view()).passkeys).toEqual([{ id: ada.passkey.id, name: 'Laptop', createdAt, lastUsedAt }]);
    expect(ada.changes()).toEqual(['user.passkey_added']);
  });

  test.each(WRONG_ANSWERS)('an answer %s is refused', async (_, settings) => {
    expect(await ada.addPasskey(undefined, settings)).toEqual(refused('wrong'));
    await ada.addPasskey();
    expect([await ada.usePasskey('second', settings), await ada.usePasskey('alone', settings)]).toEqual([false, false]);
  });

  test('an attestation that nobody asked for is not looked at', async () => {
    const attestation = { fmt: 'packed', attStmt: { alg: -7, sig: Buffer.alloc(8), x5c: [Buffer.alloc(8)] } };
    expect(await ada.addPasskey(undefined, { attestation })).toMatchObject({ result: 'added' });
  });

  test('an offer adds one passkey, under the id that the device made', async () => {
    const { ticket, options } = await site.factors.offerPasskey(ada.user, ada.asker);
    const add = (response) => site.factors.addPasskey(ada.user, { ticket, response, name: '' }, ada.asker);
    const passkey = createPasskey(ISSUER);
    expect(await add(passkey.create(options).replaceAll(passkey.id, idOf(16)))).toEqual(refused('wrong'));
    expect(await add(passkey.create(options))).toMatchObject({ result: 'added' });
    expect(await add(createPasskey(ISSUER).create(options))).toEqual(refused('expired'));
  });

  test('ids, names and the number of passkeys have limits', async () => {
    expect(await ada.addPasskey(createPasskey(ISSUER, { id: idOf(1024) }))).toEqual(refused('wrong'));
    await ada.addPasskey(createPasskey(ISSUER, { id: idOf(1023) }), { name: ' \n' });
    expect(await ada.addPasskey(ada.passkey)).toEqual(refused('duplicate'));
    for (const name of ['🔑'.repeat(65), ' My\r\n\u202ekey\0']) await ada.addPasskey(undefined, { name });
    expect((await ada.view()).passkeys.map(({ name }) => name)).toEqual(['Passkey', '🔑'.repeat(64), 'My key']);
    for (let count = 3; count < 20; count++) expect(await ada.addPasskey()).toEqual({ result: 'added' });
    expect(await ada.addPasskey()).toEqual(refused('too_many'));
  });

  test.each([
    ['does not verify its user now', {}, { verified: false }],
    ['did not verify its user when it was added', { verified: false }, {}],
    ['gives no user handle', {}, { userHandle: null }],
    ['gives an empty user handle', {}, { userHandle: '' }],
  ])('one that %s is only a second factor', async (_, adding, using) => {
    await ada.addPasskey(undefined, adding);
    expect([await ada.usePasskey('second', using), await ada.usePasskey('alone', using)]).toEqual([true, false]);
  });

  describe.each(['second', 'alone'])('an answer (%s)', (way) => {
    beforeEach(() => ada.addPasskey());

    test('is refused with another user handle, or signed by another key', async () => {
      const { userHandle } = JSON.parse((await ada.answer(way)).response).response;
      expect(await ada.usePasskey(way, { userHandle: idOf(32) })).toBe(false);
      ada.passkey = createPasskey(ISSUER, { id: ada.passkey.id, userHandle });
      expect(await ada.usePasskey(way)).toBe(false);
    });

    test('holds for one browser and purpose, for 30 minutes', async () => {
      const [answer, late] = [await ada.answer(way), await ada.answer(way)];
      expect(await site.personOf(ada.user).isAccepted(way, answer)).toBe(false);
      expect(await ada.isAccepted(way === 'alone' ? 'second' : 'alone', answer)).toBe(false);
      const { ticket, options } = await site.factors.offerPasskey(ada.user, ada.asker);
      expect(await ada.isAccepted(way, { ticket, response: ada.passkey.get(options) })).toBe(false);
      site.now += 30 * MINUTE - 1;
      expect(await ada.isAccepted(way, answer)).toBe(true);
      site.now += 1;
      expect(await ada.isAccepted(way, late)).toBe(false);
    });

    test('needs a counter that rises, once it has one', async () => {
      const results = [];
      for (const counter of [0, 0, 5, 5, 4, 0, 6]) results.push(await ada.usePasskey(way, { counter }));
      expect(results).toEqual([true, true, true, false, false, false, true]);
    });
  });

  test("one user's passkey is no second factor of another", async () => {
    const bob = await site.person();
    await Promise.all([ada.addPasskey(), bob.addPasskey()]);
    ada.passkey = bob.passkey;
    expect(await ada.usePasskey('second', { userHandle: null })).toBe(false);
  });

  test('a stored user who is disabled or removed cannot sign in', async () => {
    const { users } = userRecords(site.store);
    await ada.addPasskey();
    await users.put(ada.user.id, { ...ada.user, disabled: true });
    expect(await ada.usePasskey('alone')).toBe(false);
    await users.delete(ada.user.id);
    expect(await ada.usePasskey('alone')).toBe(false);
  });

  test('a declared user signs in under any name with their id, but not disabled or without a password', async () => {
    const grace = site.personOf({ id: 'grace', username: 'grace' });
    const { passwordHash } = ada.user;
    const signsIn = async (users) => grace.isAccepted('alone', await grace.answer('alone'), site.node({ users }));
    await grace.addPasskey(undefined, { at: site.node({ users: { grace: { passwordHash } } }) });
    expect(await signsIn({ renamed: { id: 'grace', passwordHash } })).toBe(true);
    expect(await signsIn({ grace: { passwordHash, disabled: true } })).toBe(false);
    expect(await signsIn({ grace: { name: 'Grace' } })).toBe(false);
    expect(await signsIn({})).toBe(false);
  });

  test("a stored user's passkey does not sign in as a user who is declared later with their id", async () => {
    await ada.addPasskey();
    const { id, passwordHash } = ada.user;
    const later = site.node({ users: { root: { id, passwordHash } } });
    expect(await ada.isAccepted('alone', await ada.answer('alone'), later)).toBe(false);
    expect(await ada.usePasskey('alone')).toBe(true);
  });

  test('a malformed answer is a refusal', async () => {
    await ada.addPasskey();
    const { ticket, options } = await site.factors.offerPasskey(ada.user, ada.asker);
    const created = createPasskey(ISSUER).create(options);
    const answer = await ada.answer('alone');
    const bytes = fc.uint8Array({ maxLength: 80 }).map((array) => Buffer.from(array).toString('base64url'));
    const fields = ['clientDataJSON', 'attestationObject', 'authenticatorData', 'signature'];
    const spoiling = fc.oneof(
      { weight: 1, arbitrary: fc.oneof(fc.json(), fc.string()).map((text) => () => text) },
      {
        weight: 4,
        arbitrary: fc.tuple(fc.nat(), fc.oneof(bytes, fc.jsonValue())).map(([pick, value]) => (json) => {
          const { response, ...rest } = JSON.parse(json);
          const present = fields.filter((field) => field in response);
          return JSON.stringify({ ...rest, response: { ...response, [present[pick % present.length]]: value } });
        }),
      },
    );
    const isRefused = async (spoil) => {
      const adding = { ticket, response: spoil(created), name: '' };
      expect(await site.factors.addPasskey(ada.user, adding, ada.asker)).toEqual(refused('wrong'));
      expect(await ada.isAccepted('alone', { ...answer, response: spoil(answer.response) })).toBe(false);
    };
    await fc.assert(fc.asyncProperty(spoiling, isRefused), { seed: 9, numRuns: 60 });
    expect(await ada.isAccepted('alone', answer)).toBe(true);
  });
}
