import { expect, test } from '@jest/globals';
import { ACR } from '../../../dist/config/assurance.js';
import { factorRecords } from '../../../dist/directory/factors/records.js';
import { ada } from '../../protocol/declarations.js';
import { asksForSecondFactor, asksToEnrol } from '../../support/second-step.js';
import { NEW, OLD } from '../site.js';

const NONE = { passkeys: [], recoveryCodesLeft: 0 };
const createdAt = '2026-01-01T00:00:00.000Z';

export function factorSuite(site) {
  const records = () => factorRecords(site.issuer.store);
  const passkeyOf = (id) => ({ id: `key-of-${id}`, name: 'Phone\u001b[2J', createdAt });
  const ownerOfKey = (id) => records().ownerOf(passkeyOf(id).id);

  function giveFactors(id) {
    const totp = { sealedSecret: 'sealed', createdAt, lastStep: 0, guesses: [] };
    const next = { totp, passkeys: [{ ...passkeyOf(id), publicKey: 'key' }], recoveryCodes: ['hash'] };
    return records().change(id, () => ({ next }));
  }

  test('a password link does not skip the second factor; only a reset of the factors removes it', async () => {
    const user = await site.add({ password: OLD });
    const [{ username }, device] = [user, {}];
    const stepUp = { scope: 'openid', acr_values: ACR.mfa };
    await site.shop.signIn({ username, password: OLD, device }, stepUp);
    async function afterPassword(parameters, usedBrowser) {
      const { browser, page } = await site.shop.begin(parameters, usedBrowser);
      return browser.submit(page, { username, password: NEW });
    }

    const send = await site.openForm(await site.linkFor(user));
    await send(NEW);
    const page = await afterPassword({ scope: 'openid' }, send.browser);
    expect([page.leftTo, asksForSecondFactor(page), asksToEnrol(page)]).toEqual([undefined, true, false]);
    const tokens = await site.shop.signIn({ username, password: NEW, device }, { scope: 'openid' });
    expect(tokens.claims().amr).toContain('mfa');

    const pending = await site.linkFor(user);
    await site.users.resetFactors(user.id);
    expect([asksToEnrol(await afterPassword(stepUp)), await site.statusOf(pending)]).toEqual([true, 410]);
  });

  test("the command shows a stored user's factors and resets them, which ends their sign-ins", async () => {
    const { id, username } = await site.add({ password: OLD });
    const signedIn = await site.signIn(username, OLD);
    await giveFactors(id);
    const listed = 'authenticator app, passkey "Phone\\u001b[2J", 1 recovery code';
    expect((await site.command(`show ${username}`)).stdout).toContain(listed);
    const { stdout, stderr } = await site.command(`reset-factors ${username}`);
    expect(stdout).toContain(listed);
    expect(stderr).toContain(`"change":"user.factors_reset","user":"${id}","actor":"cli:`);
    expect([(await site.json(`show ${username}`)).factors, await ownerOfKey(id)]).toEqual([NONE, undefined]);
    expect(await signedIn.isOver()).toEqual([true, true]);
    expect((await site.signIn(username, OLD)).sub).toBe(id);
  });

  test('the admin API does the same for a declared user, and shows no secret', async () => {
    const signedIn = await site.signIn('ada', ada.password);
    await giveFactors('ada');
    const body = { totp: { createdAt }, passkeys: [passkeyOf('ada')], recoveryCodesLeft: 1 };
    expect(await site.admin('GET', '/users/ada/factors')).toEqual({ status: 200, body });
    expect(await site.admin('DELETE', '/users/ada/factors')).toEqual({ status: 200, body });
    expect((await site.admin('GET', '/users/ada/factors')).body).toEqual(NONE);
    expect(await signedIn.isOver()).toEqual([true, true]);
    expect((await site.smtp.mailTo('ada@example.com')).subject).toContain('reset your second factors');
    const actor = expect.stringContaining('root');
    expect(site.changesOf({ id: 'ada' })[0]).toMatchObject({ change: 'user.factors_reset', actor });
    for (const method of ['GET', 'DELETE'])
      expect((await site.admin(method, '/users/nobody/factors')).status).toBe(404);
  });

  test('removing a user leaves no factor and no link', async () => {
    const user = await site.add();
    await Promise.all([giveFactors(user.id), site.linkFor(user)]);
    await site.users.remove(user.id);
    const left = (await site.everythingStored()).filter((entry) => JSON.stringify(entry).includes(user.id));
    expect(left.map(({ kind }) => kind)).toEqual(['subject']);
  });

  test.each([
    ['added', (user) => site.users.add(user).catch(({ code }) => code)],
    ['imported', (user) => site.users.addMany([user])],
  ])('a user who is %s inherits no factors with an id, and takes none from its holder', async (id, add) => {
    await giveFactors(id);
    await add({ id, username: id });
    expect([await site.users.listFactors(id), await ownerOfKey(id)]).toEqual([NONE, undefined]);
    for (const taken of [id, 'ada']) {
      await giveFactors(taken);
      await add({ id: taken, username: 'latecomer' });
      expect(await ownerOfKey(taken)).toBe(taken);
    }
  });
}
