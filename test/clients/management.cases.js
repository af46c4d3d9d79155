import { describe, expect, test } from '@jest/globals';
import { CALLBACK } from '../protocol/declarations.js';
import { MACHINE, useSite } from './site.js';

describe('managing clients', () => {
  const site = useSite();
  const refused = (work, code, text = '') =>
    expect(work).rejects.toMatchObject({ code, message: expect.stringContaining(text) });

  test('a secret is in no record, view or event', async () => {
    const { secret } = await site.clients.add({ id: 'quiet', ...MACHINE });
    const chosen = 'a secret of my own choice';
    await site.clients.rotateSecret('quiet', { secret: chosen });
    const { value } = await site.parts.store.get('client', 'quiet');
    const shown = JSON.stringify([await site.clients.list(), site.events]);
    expect(secret).toMatch(/^[0-9a-f]{64}$/);
    for (const text of [secret, chosen]) expect(JSON.stringify(value) + shown).not.toContain(text);
    for (const text of [value.secrets[0].hash, value.secrets[1].digest, '100% secret'])
      expect(shown).not.toContain(text);
    expect(site.events.map(({ change }) => change)).toEqual(['client.added', 'client.secret_rotated']);
  });

  test.each([
    [{ scopes: ['orders:raed'] }, 'Did you mean orders:read?'],
    [{ redirectUri: CALLBACK }, 'Did you mean redirectUris?'],
    [{ type: 'spa', redirectUris: ['not a url'] }, 'redirectUris[0]'],
    [{ type: 'spa', redirectUris: [CALLBACK], secret: 'x'.repeat(20) }, 'cannot keep a secret'],
    [{ secret: 'short' }, '16'],
    [{ claims: { sub: 'ada' } }, 'claims.sub'],
    [{ claims: { big: 'x'.repeat(70_000) } }, '64 KiB'],
    [{ lifetimes: { accessToken: '11m' } }, 'cannot exceed 600s'],
    [{ id: 'issuant-admin-docs' }, 'built-in'],
    [{ id: '\ud800' }, 'ASCII'],
  ])('bad settings %# are refused', (settings, text) =>
    refused(site.clients.add({ id: 'bad', ...MACHINE, ...settings }), 'invalid', text),
  );

  test('an id belongs to one client or user, also under a race', async () => {
    await site.parts.store.commit([{ kind: 'subject', id: 'grace', value: 'user' }]);
    for (const id of ['Grace', 'USER-1', 'Billing']) await refused(site.clients.add({ id, ...MACHINE }), 'conflict');
    const outcomes = await Promise.allSettled(
      ['twin', 'Twin', 'TWIN'].map((id) => site.clients.add({ id, ...MACHINE })),
    );
    expect(outcomes.map(({ reason }) => reason?.code ?? 'added').toSorted()).toEqual(['added', 'conflict', 'conflict']);
  });

  test('a change needs a stored client, and its version if one is given', async () => {
    const { clients } = site;
    const { version } = await clients.add({ id: 'moving', ...MACHINE, rateLimit: '5/1m' });
    await Promise.all([clients.update('moving', { name: 'Moved' }), clients.update('moving', { rateLimit: null })]);
    expect(await clients.get('moving')).toMatchObject({ name: 'Moved', scopes: MACHINE.scopes });
    expect(await clients.get('moving')).not.toHaveProperty('rateLimit');
    await refused(clients.update('moving', { scopes: ['nothing'] }), 'invalid');
    for (const change of [
      (id) => clients.update(id, {}, { version }),
      (id) => clients.rotateSecret(id, {}, { version }),
      (id) => clients.remove(id, { version }),
    ]) {
      await refused(change('moving'), 'stale');
      await refused(change('billing'), 'read_only');
      await refused(change('nobody'), 'not_found');
    }
  });

  test('pages merge declared and stored clients', async () => {
    for (const id of ['sa', 'si', 'sz']) await site.clients.add({ id, ...MACHINE });
    const first = await site.clients.list({ prefix: 's', limit: 3 });
    const second = await site.clients.list({ prefix: 's', limit: 3, cursor: first.next });
    const marked = [...first.items, ...second.items].map(({ id, declared }) => (declared ? `${id}*` : id));
    expect(marked).toEqual(['sa', 'shop*', 'si', 'strict*', 'suite*', 'sz']);
    expect(second.next).toBeUndefined();
  });
});
