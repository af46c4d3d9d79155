import { grantsIn, newGrantId } from '../../dist/directory/grants.js';
import { CLIENT, SCOPE } from '../peers/shared.js';
import { MACHINE, inTurns, load } from '../support/load.js';
import { addClients } from '../support/servers.js';
import { refreshRun } from './user-tokens.js';

const BATCH = 20_000;

/** Sign-ins with a refresh token, of a user each. */
async function addSignIns({ store }, count) {
  const grants = grantsIn(store);
  const expiresAt = Date.now() + 86_400_000;
  const signIn = () => {
    const refresh = { salt: newGrantId(), generation: 0, graceEndsAt: 0, expiresAt };
    const given = { clientId: CLIENT.id, scopes: ['offline_access', SCOPE], apis: ['orders'], createdAt: 0, refresh };
    return grants.creation({ ...given, id: newGrantId(), userId: newGrantId(), stamp: newGrantId() }, expiresAt);
  };
  for (let done = 0; done < count; done += BATCH)
    await store.commit(Array.from({ length: Math.min(BATCH, count - done) }, signIn));
}

export async function muchData(servers, pace) {
  const runs = {};
  for (const [size, share] of Object.entries({ little: 0.1, much: 1 })) {
    const server = await servers.issuant('SQLite', async (parts) => {
      await addSignIns(parts, pace.tokens * share);
      return addClients(parts, 10_000 * share);
    });
    runs[`machine ${size}`] = (seconds) => load(server, { body: MACHINE, clients: server.filled, seconds });
    runs[`refresh ${size}`] = refreshRun(server).run;
  }
  const results = await inTurns(runs, pace);
  const row = (label, name) => {
    const [little, much] = [results[`${name} little`].rate, results[`${name} much`].rate];
    return [label, little, much, much / little];
  };
  const sizeOf = (share) =>
    `${(10_000 * share).toLocaleString('en')} clients, ${(pace.tokens * share).toLocaleString('en')} refresh tokens`;
  return {
    head: ['SQLite, a second', sizeOf(0.1), sizeOf(1), 'Ratio'],
    rows: [row('Client credentials, all clients in turn', 'machine'), row('Refresh', 'refresh')],
  };
}
