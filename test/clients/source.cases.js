import { describe, expect, jest, test } from '@jest/globals';
import { createClients } from '../../dist/directory/clients/clients.js';
import { createClientSource } from '../../dist/directory/clients/source.js';
import { StoreUnavailableError } from '../../dist/store/store.js';
import { moveClock } from '../support/time.js';
import { MACHINE, useSite } from './site.js';

describe('finding clients', () => {
  const site = useSite();

  test('costs one read a second for all clients, and gives the same object until a change', async () => {
    for (const id of ['busy', 'calm']) await site.clients.add({ id, ...MACHINE });
    const get = jest.fn(site.parts.store.get);
    const { findClient } = createClientSource({ ...site.parts, store: { get } });
    moveClock(0);
    const [first] = await Promise.all(['busy', 'busy', 'calm', 'billing'].map(findClient));
    await findClient('busy');
    expect(get).toHaveBeenCalledTimes(3);
    moveClock(1);
    await findClient('calm');
    expect(await findClient('busy')).toBe(first);
    expect(get).toHaveBeenCalledTimes(4);
    await site.clients.remove('calm');
    moveClock(1);
    expect(await findClient('calm')).toBeUndefined();
    expect(await findClient('busy')).toBe(first);
    await site.clients.update('busy', { name: 'Busier' });
    moveClock(1);
    expect(await findClient('busy')).toMatchObject({ name: 'Busier' });
  });

  test('a change is seen although the client was asked for between it and the next revision', async () => {
    for (const id of ['early', 'late']) await site.clients.add({ id, ...MACHINE });
    const { findClient } = createClientSource(site.parts);
    moveClock(0);
    await findClient('early');
    moveClock(0.5);
    await findClient('late');
    await site.clients.update('late', { disabled: true });
    moveClock(0.5);
    await findClient('late');
    moveClock(0.5);
    expect(await findClient('late')).toBeUndefined();
  });

  test('a client that the store has lost under the same revision is dropped after a minute', async () => {
    await site.clients.add({ id: 'lost', ...MACHINE });
    const { findClient } = createClientSource(site.parts);
    moveClock(0);
    expect(await findClient('lost')).toBeDefined();
    await site.parts.store.commit([{ kind: 'client', id: 'lost', value: undefined }]);
    moveClock(60);
    expect(await findClient('lost')).toBeUndefined();
  });

  test('a store without a revision has each client read once a second', async () => {
    await site.clients.add({ id: 'old', ...MACHINE });
    const get = async (kind, id) => (kind === 'client' ? site.parts.store.get(kind, id) : undefined);
    const { findClient } = createClientSource({ ...site.parts, store: { get } });
    expect(await findClient('old')).toBeDefined();
    await site.clients.remove('old');
    moveClock(1);
    expect(await findClient('old')).toBeUndefined();
  });

  test('leaves out one that the configuration no longer allows, until it is mended', async () => {
    await site.clients.add({ id: 'dated', ...MACHINE });
    const parts = { ...site.parts, config: { ...site.parts.config, apis: new Map() } };
    expect(await createClientSource(parts).findClient('dated')).toBeUndefined();
    expect((await createClients(parts).get('dated')).problems).toEqual([expect.stringContaining('orders:read')]);
    await createClients(parts).update('dated', { scopes: null });
    expect(await createClientSource(parts).findClient('dated')).toMatchObject({ scopes: [] });
  });

  test('knows the origins of enabled clients, and answers without the store', async () => {
    const [origin, other] = ['https://app.example.com', 'https://other.example.com'];
    await site.clients.add({ id: 'page', type: 'spa', redirectUris: [`${origin}/back`] });
    const list = jest.fn(site.parts.store.list);
    const { knowsOrigin } = createClientSource({ ...site.parts, store: { list } });
    for (const answer of [
      site.parts.store.list,
      () => Promise.reject(new StoreUnavailableError('Down.')),
      () => new Promise(() => {}),
    ]) {
      list.mockImplementation(answer);
      expect(await Promise.all([origin, other].map(knowsOrigin))).toEqual([true, false]);
      moveClock(1);
    }
    await site.clients.update('page', { disabled: true });
    expect(await createClientSource(site.parts).knowsOrigin(origin)).toBe(false);
  });
});
