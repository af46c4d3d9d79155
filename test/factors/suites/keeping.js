import { join } from 'node:path';
import { beforeEach, expect, test } from '@jest/globals';
import { forgetFactors, readFactors, resetFactors } from '../../../dist/directory/factors/reset.js';
import { decodeBackup } from '../../../dist/store/backup/format.js';
import { restoreRecords } from '../../../dist/store/backup/restore.js';
import { writeBackup } from '../../../dist/store/backup/write.js';
import { secretBytes } from '../../support/authenticator.js';
import { MASTER_KEY, refused } from '../site.js';

const NONE = { passkeys: [], recoveryCodesLeft: 0 };

export function keepingSuite(site) {
  let ada;
  beforeEach(async () => {
    ada = await site.person();
    await ada.addTotp();
    await ada.addPasskey();
  });

  const reset = () => resetFactors({ store: site.store, clock: site.clock, audit: ada.asker.audit }, ada.user.id);
  const whatWorks = async (at) => [
    await ada.type(ada.code(), at),
    await ada.type(ada.recoveryCodes[0], at),
    await ada.isAccepted('alone', await ada.answer('alone'), at),
  ];

  async function dump() {
    const entries = [];
    for await (const entry of site.store.dump()) entries.push(entry);
    return entries;
  }

  test('the recovery codes go with the last factor, which stays if it must', async () => {
    const passkey = { passkeyId: ada.passkey.id };
    expect(await ada.remove({ passkeyId: 'another' })).toBe('unknown');
    expect([await ada.remove('totp', true), await ada.remove('totp')]).toEqual(['removed', 'unknown']);
    expect(await ada.remove(passkey, true)).toBe('last');
    expect((await ada.view()).recoveryCodesLeft).toBe(10);
    expect(await ada.remove(passkey)).toBe('removed');
    expect(await whatWorks()).toEqual(['refused', 'refused', false]);
    expect(ada.changes().slice(2)).toEqual(['user.totp_removed', 'user.passkey_removed']);
    expect((await ada.addPasskey(ada.passkey)).recoveryCodes).toHaveLength(10);
  });

  test('a reset ends the factors, the throttle and open offers, and leaves its time', async () => {
    const offer = await site.factors.offerTotp(ada.user, ada.asker);
    const [had, time] = [await readFactors(site.store, ada.user.id), site.now];
    await site.race(5, ada.guess);
    expect(had).toMatchObject({ totp: {}, passkeys: [{ name: 'Laptop' }], recoveryCodesLeft: 10 });
    expect(await site.factors.resetAt(ada.user.id)).toBeUndefined();

    expect(await reset()).toEqual(had);
    expect(ada.events.at(-1)).toEqual({ event: 'change', change: 'user.factors_reset', user: ada.user.id });
    expect(await ada.view()).toEqual(NONE);
    expect(await whatWorks()).toEqual(['refused', 'refused', false]);
    expect((await site.factors.offerTotp(ada.user, ada.asker, offer.ticket)).secret).not.toBe(offer.secret);
    expect(await ada.answerOffer(offer)).toEqual(refused('expired'));

    await ada.addTotp();
    expect(await ada.addPasskey(ada.passkey)).toEqual({ result: 'added' });
    expect(await ada.type(ada.code())).toBe('ok');
    expect(await site.factors.resetAt(ada.user.id)).toBe(time);
  });

  test('forgetting leaves no record of them', async () => {
    const traces = async () => (await dump()).filter(({ id, value }) => [id, value].includes(ada.user.id));
    expect((await traces()).map(({ kind }) => kind).toSorted()).toEqual(['factors', 'passkey-owner', 'user']);
    await forgetFactors(site.store, ada.user.id);
    expect((await traces()).map(({ kind }) => kind)).toEqual(['user']);
  });

  test('the store and the audit events hold no secret and no code', async () => {
    await whatWorks();
    const kept = JSON.stringify([await dump(), ada.events]).toLowerCase();
    const secrets = [
      ada.secret,
      ...['hex', 'base64url', 'base64'].map((encoding) => secretBytes(ada.secret).toString(encoding)),
      ...ada.recoveryCodes.flatMap((code) => [code, code.replaceAll('-', '')]),
    ];
    expect(kept).toContain(ada.passkey.id.toLowerCase());
    expect(secrets.filter((secret) => kept.includes(secret.toLowerCase()))).toEqual([]);
  });

  test("a secret and codes that are copied into another user's record do not work there", async () => {
    const bob = await site.person();
    const { value } = await site.store.get('factors', ada.user.id);
    await site.store.commit([{ kind: 'factors', id: bob.user.id, value }]);
    expect([await bob.type(ada.code()), await bob.type(ada.recoveryCodes[0])]).toEqual(['refused', 'refused']);
  });

  test('they outlast a backup, a restore and a new master key', async () => {
    const file = join(site.folder, 'backup.jsonl');
    await writeBackup(site.store, file, { clock: site.clock, force: false });
    const store = await site.openStore({ kind: 'memory' });
    await restoreRecords(store, decodeBackup(file), site.clock);
    const env = { ISSUANT_MASTER_KEY: 'the master key that replaces the first one' };
    const ring = await site.openRing(store, { ...env, ISSUANT_MASTER_KEY_PREVIOUS: MASTER_KEY });
    await ring.reseal();
    const keys = (await site.openRing(store, env)).current();
    expect(await whatWorks(site.node({ store, keys }))).toEqual(['ok', 'ok', true]);
  });
}
