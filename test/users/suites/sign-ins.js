import { expect, jest, test } from '@jest/globals';
import { hash } from '@node-rs/argon2';
import { decodeJwt } from 'jose';
import { StoreUnavailableError } from '../../../dist/store/store.js';
import { bob, declarations } from '../../protocol/declarations.js';
import { PASSWORD } from '../site.js';

const ENDED = { error: 'invalid_grant' };
const REFUSED = /The sign-in stopped/;

export function signInSuite(site) {
  test('a user signs in by email, and a refresh carries their new roles', async () => {
    const { id } = await site.add('lin', { email: 'lin@example.com' });
    await expect(site.signIn('lin', { password: 'not the password' })).rejects.toThrow(REFUSED);
    const signedIn = await site.signIn('LIN@example.com');
    await site.users.update(id, { roles: ['admin'] });
    expect(decodeJwt((await signedIn.refresh()).access_token)).toMatchObject({ sub: id, roles: ['admin'] });
    expect(await signedIn.silently()).toBe('code');
  });

  test.each([
    ['setPassword', (id) => site.users.setPassword(id, 'another flock of herons')],
    ['disable', (id) => site.users.disable(id)],
    ['remove', (id) => site.users.remove(id)],
  ])('%s ends the session, the refresh token and the old password', async (name, end) => {
    const { id } = await site.add(name);
    const signedIn = await site.signIn(name);
    await end(id);
    await expect(signedIn.refresh()).rejects.toMatchObject(ENDED);
    expect(await signedIn.silently()).toBe('login_required');
    await expect(site.signIn(name)).rejects.toThrow(REFUSED);
  });

  test('enabling brings back the password and no earlier sign-in', async () => {
    const { id } = await site.add('back');
    const signedIn = await site.signIn('back');
    await site.users.disable(id);
    await site.users.enable(id);
    expect((await site.users.listGrants(id)).items).toEqual([]);
    await expect(signedIn.refresh()).rejects.toMatchObject(ENDED);
    expect(await signedIn.silently()).toBe('login_required');
    expect((await site.signIn('back')).sub).toBe(id);
  });

  test('a session or a grant ends alone, and only through its own user', async () => {
    const { id } = await site.add('two');
    const first = await site.signIn('two', { clientId: 'partner' });
    const [[session], [grant]] = [(await site.users.listSessions(id)).items, (await site.users.listGrants(id)).items];
    expect([session.clients, grant.clientId, grant.refreshable]).toEqual([['partner'], 'partner', true]);
    const second = await site.signIn('two');
    await expect(site.users.endSession('bob', session.id)).rejects.toMatchObject({ code: 'not_found' });
    await expect(site.users.endGrant('bob', grant.id)).rejects.toMatchObject({ code: 'not_found' });

    await site.users.endGrant(id, grant.id);
    await expect(first.refresh()).rejects.toMatchObject(ENDED);
    expect(await first.silently()).toBe('consent_required');
    await site.users.endSession(id, session.id);
    expect([await first.silently(), await second.silently()]).toEqual(['login_required', 'code']);
    expect(await second.refresh()).toHaveProperty('access_token');
  });

  test('all sessions and grants end, also for a declared user', async () => {
    const signedIn = await site.signIn('bob', { ...bob, clientId: 'partner' });
    expect(await site.users.endGrants('bob')).toBe(1);
    await expect(signedIn.refresh()).rejects.toMatchObject(ENDED);
    expect(await signedIn.silently()).toBe('consent_required');
    expect(await site.users.endSessions('bob')).toBe(1);
    expect(await signedIn.silently()).toBe('login_required');
  });

  test('a weak hash is replaced at sign-in, and failing that costs no sign-in', async () => {
    const passwordHash = await hash(PASSWORD, { memoryCost: 64, timeCost: 1 });
    await site.users.addMany([{ id: 'weak', username: 'weak', passwordHash }]);
    const { store } = site.issuer;
    const commit = store.commit.bind(store);
    const failing = jest
      .spyOn(store, 'commit')
      .mockImplementation((changes) =>
        changes[0]?.kind === 'user' ? Promise.reject(new StoreUnavailableError('Full.')) : commit(changes),
      );
    const earlier = await site.signIn('weak').finally(() => failing.mockRestore());
    expect((await site.users.stored('weak')).passwordHash).toBe(passwordHash);

    await site.signIn('weak');
    expect((await site.users.stored('weak')).passwordHash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,/);
    expect(await earlier.refresh()).toHaveProperty('access_token');
    expect((await site.signIn('weak')).sub).toBe('weak');
  });

  test("a declaration that takes a stored user's name or id shuts that user out", async () => {
    const named = await site.add('twin', { email: 'twin@example.com' });
    await site.add('by-client', { id: 'later-client' });
    await site.add('by-user', { id: 'later-user' });
    const signedIn = await Promise.all(['twin', 'by-client', 'by-user'].map((name) => site.signIn(name)));
    const declared = declarations();
    declared.users.Twin = { id: 'later-user', password: PASSWORD };
    declared.clients['later-client'] = declared.clients.shop;
    await site.restart(declared);

    for (const { refresh } of signedIn) await expect(refresh()).rejects.toMatchObject(ENDED);
    await expect(site.signIn('twin@example.com')).rejects.toThrow(REFUSED);
    await expect(site.signIn('by-user')).rejects.toThrow(REFUSED);
    expect((await site.signIn('twin')).sub).toBe('later-user');
    const first = await site.users.list({ prefix: 'twin', limit: 1 });
    const second = await site.users.list({ prefix: 'twin', cursor: first.next });
    expect([...first.items, ...second.items]).toMatchObject([{ shadowed: true }, { declared: true }]);
    expect((await site.users.update(named.id, { username: 'twin2' })).shadowed).toBe(false);
  });
}
