import { afterAll, afterEach, beforeAll, jest } from '@jest/globals';
import { createClients } from '../../dist/directory/clients/clients.js';
import { declarations } from '../protocol/declarations.js';
import { startTestIssuer } from '../support/issuer.js';

export const MACHINE = { type: 'machine', scopes: ['orders:read'] };

export async function tokenStatus(issuer, client_id, client_secret) {
  const body = new URLSearchParams({ grant_type: 'client_credentials', client_id, client_secret });
  const response = await issuer.fetch('/oauth/token', { method: 'POST', body });
  await response.arrayBuffer();
  return response.status;
}

/** An issuer on SQLite for the enclosing suite, with the functions that manage its clients. */
export function useSite() {
  const site = { events: [] };
  beforeAll(async () => {
    site.issuer = await startTestIssuer(declarations(), { store: 'sqlite' });
    const { config, store } = site.issuer;
    site.parts = { config, store, clock: () => Date.now(), audit: (event) => site.events.push(event) };
    site.clients = createClients(site.parts);
  });
  afterEach(() => jest.restoreAllMocks());
  afterAll(() => site.issuer?.close());
  return site;
}
