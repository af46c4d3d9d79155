import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { freePort } from '../../test/support/cli.js';
import { publishedKeys } from '../support/checks.js';
import { progress } from '../support/figures.js';
import { MACHINE, post } from '../support/load.js';
import { COMMANDS, residentMegabytes } from '../support/servers.js';
import { atMost, under } from '../support/targets.js';
import { inTurns } from '../support/turns.js';

const POLL_MS = 5;

function accepts(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(Boolean, () => false)
    .finally(() => socket.destroy());
}

/** It watches the port itself, as `serve` looks too seldom to time a start. */
async function timeStart(servers, space, command) {
  const port = await freePort();
  const address = { url: `http://127.0.0.1:${port}` };
  const started = performance.now();
  const serving = servers.serve(space, command, port);
  // The race ends the wait if the program fails.
  while (!(await accepts(port))) await Promise.race([serving, setTimeout(POLL_MS)]);
  const discovery = await fetch(`${address.url}/.well-known/openid-configuration`);
  if (!(await discovery.json()).token_endpoint) throw new Error(`Discovery answered ${discovery.status}`);
  const ready = performance.now() - started;
  await post(address, MACHINE);
  const token = performance.now() - started;
  await (await serving).stop();
  return { ready, token };
}

export async function startUp(servers, { seconds, rounds }) {
  const running = { stock: await servers.peer('stock'), issuant: await servers.issuant('SQLite') };
  // Whatever a server loads on first use counts. The wait gives V8 time to hand back what the start took.
  for (const server of Object.values(running)) await Promise.all([publishedKeys(server), post(server, MACHINE)]);
  progress('  idling');
  await setTimeout(8000 * seconds);

  const [idle, runs] = [{}, {}];
  for (const [name, server] of Object.entries(running)) {
    idle[name] = await residentMegabytes(server);
    await server.stop();
    runs[name] = () => timeStart(servers, server.space, COMMANDS[name]);
  }
  // Issuant turns Node's compile cache on by itself, and stock does not. These two make the pairs alike.
  const withVariable = (name, variable) => () =>
    timeStart(servers, running[name].space, ['env', variable, ...COMMANDS[name]]);
  runs.cachedStock = withVariable('stock', `NODE_COMPILE_CACHE=${running.stock.space.path('compiled')}`);
  runs.coldIssuant = withVariable('issuant', 'NODE_DISABLE_COMPILE_CACHE=1');
  const times = await inTurns(runs, { rounds: rounds * 2 + 1 });
  const toStock = (name) => times[name].ready / times.stock.ready;
  const row = (name, label) => [label, times[name].ready, toStock(name), times[name].token, idle[name]];
  return {
    head: ['Start', 'To ready, ms', 'To stock', 'To a token, ms', 'Idle MB'],
    rows: [
      row('stock', 'Stock oidc-provider'),
      row('cachedStock', 'Stock, with the compile cache'),
      row('issuant', 'Issuant, SQLite'),
      row('coldIssuant', 'Issuant, without the compile cache'),
    ],
    targets: [
      atMost('Start to ready, to stock', toStock('issuant'), 1.5),
      under('Start to ready, ms', times.issuant.ready, 700),
      under('Idle memory, MB', idle.issuant, 100),
    ],
  };
}
