import { MACHINE, checkTokens, inTurns, load, post } from '../support/load.js';
import { addClients } from '../support/servers.js';

export async function machineTokens(servers, pace) {
  const contenders = {
    'Bare signing': [await servers.peer('bare')],
    'Stock oidc-provider': [await servers.peer('stock')],
    OpenIddict: [await servers.openIddict()],
  };
  for (const store of ['SQLite', 'Redis']) {
    const server = await servers.issuant(store, (parts) => addClients(parts, 1));
    contenders[`Issuant, declared client, ${store}`] = [server];
    contenders[`Issuant, stored client, ${store}`] = [server, server.filled];
  }

  const runs = {};
  for (const [name, [server, clients]] of Object.entries(contenders)) {
    runs[name] = (seconds) => load(server, { body: MACHINE, clients, seconds });
    await checkTokens(server, () => post(server, MACHINE, { client: clients?.[0] }));
  }
  // .NET compiles its hot code again after some seconds of load.
  await runs.OpenIddict(8);
  const results = await inTurns(runs, pace);
  const peers = Object.values(results).slice(0, 3);
  return {
    head: ['Client credentials', 'A second', 'p99 ms', 'To bare', 'To stock', 'To OpenIddict'],
    rows: Object.entries(results).map(([name, { rate, p99 }]) => [
      name,
      rate,
      p99,
      ...peers.map((peer) => rate / peer.rate),
    ]),
  };
}
