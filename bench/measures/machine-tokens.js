import { readFile } from 'node:fs/promises';
import { decodeJwt } from 'jose';
import { demand, tokenCheck } from '../support/checks.js';
import { progress } from '../support/figures.js';
import { MACHINE, load, loadRun, post } from '../support/load.js';
import { addClients } from '../support/records.js';
import { above, atLeast, atMost } from '../support/targets.js';
import { inTurns } from '../support/turns.js';

async function checkAuditLog(server) {
  const { jti } = decodeJwt((await post(server, MACHINE)).access_token);
  await server.stop();
  demand((await readFile(server.space.path('issuant.log'))).includes(jti), 'The audit log lacks a token');
}

function targetsOf([bare, stock, openIddict, ...ours]) {
  const rate = Math.min(...ours.map((result) => result.rate));
  const p99 = Math.max(...ours.map((result) => result.p99));
  return [
    atLeast('Client credentials, worst of the four, to bare', rate / bare.rate, 0.8),
    atLeast('Client credentials, worst of the four, to stock', rate / stock.rate, 1.6),
    above('Client credentials, worst of the four, to OpenIddict', rate / openIddict.rate, 1),
    atMost('Client credentials, worst p99, to stock', p99 / stock.p99, 1),
  ];
}

export async function machineTokens(servers, pace) {
  const runOf = (server, clients) => loadRun(server, { body: MACHINE, clients, check: tokenCheck(server) });
  progress('  building and warming OpenIddict');
  const openIddict = await servers.openIddict();
  // .NET compiles its hot code twice more, in the background, which takes a while on busy cores.
  await load(openIddict, { body: MACHINE, seconds: 10 * pace.seconds });

  const runs = {
    'Bare signing': runOf(await servers.peer('bare')),
    'Stock oidc-provider': runOf(await servers.peer('stock')),
    OpenIddict: runOf(openIddict),
  };
  const issuers = [];
  for (const store of ['SQLite', 'Redis']) {
    const server = await servers.issuant(store, (parts) => addClients(parts, 1));
    runs[`Issuant, declared client, ${store}`] = runOf(server);
    runs[`Issuant, stored client, ${store}`] = runOf(server, server.filled);
    issuers.push(server);
  }
  const results = await inTurns(runs, pace);
  for (const server of issuers) await checkAuditLog(server);

  const peers = Object.values(results).slice(0, 3);
  const row = ([name, { rate, p99 }]) => [name, rate, p99, ...peers.map((peer) => rate / peer.rate)];
  return {
    head: ['Client credentials', 'A second', 'p99 ms', 'To bare', 'To stock', 'To OpenIddict'],
    rows: Object.entries(results).map(row),
    targets: targetsOf(Object.values(results)),
  };
}
