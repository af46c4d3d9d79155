import { describe, expect, jest, test } from '@jest/globals';
import { createClients } from '../../dist/directory/clients/clients.js';
import { createClientSource } from '../../dist/directory/clients/source.js';
import { StoreUnavailableError } from '../../dist/store/store.js';
import { moveClock } from '../support/time.js';
import { MACHINE, useSite } from './site.js';

describe('finding clients', () => {
  const site = useSite();

  test('costs one read a second, and gives the same object until a change', async () => {
    await site.clients.add({ id: 'busy', ...MACHINE });
    const get = jest.fn(site.parts.store.get);
    const { findClient } = createClientSource({ ...site.parts, store: { get } });
    moveClock(0);
    const [first] = await Promise.all(['busy', 'busy', 'billing'].map(findClient));
    await findClient('busy');
    expect(get).toHaveBeenCalledTimes(1);
    moveClock(1);
    expect(await findClient('busy')).toBe(first);
    await site.clients.update('busy', { name: 'Busier' });
    moveClock(1);
    expect(await findClient('busy')).toMatchObject({ name: 'Busier' });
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
