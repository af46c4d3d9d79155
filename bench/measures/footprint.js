import { setTimeout } from 'node:timers/promises';
import { median } from '../support/figures.js';
import { MACHINE, load } from '../support/load.js';
import { COMMANDS, residentMegabytes } from '../support/servers.js';

export async function startUp(servers) {
  const running = { stock: await servers.peer('stock'), issuant: await servers.issuant('SQLite') };
  await setTimeout(3000);
  const idle = { stock: await residentMegabytes(running.stock), issuant: await residentMegabytes(running.issuant) };
  const times = { stock: [], issuant: [] };
  for (let round = 0; round < 7; round++) {
    for (const [name, { space }] of Object.entries(running)) {
      const started = performance.now();
      const server = await servers.serve(space, COMMANDS[name]);
      times[name].push(performance.now() - started);
      await server.stop('SIGKILL');
    }
  }
  const row = (name, label) => [label, median(times[name]), median(times[name]) / median(times.stock), idle[name]];
  return {
    head: ['Start', 'To first answer, ms', 'To stock', 'Idle MB'],
    rows: [row('stock', 'Stock oidc-provider'), row('issuant', 'Issuant, SQLite')],
  };
}

export async function memory(servers, { tokens }) {
  const server = await servers.issuant('SQLite');
  const rows = [];
  let issued = 0;
  for (const share of [0.1, 0.25, 0.5, 0.75, 1]) {
    while (issued < tokens * share) issued += (await load(server, { body: MACHINE, seconds: 2 })).count;
    const megabytes = await residentMegabytes(server);
    rows.push([issued, megabytes, megabytes / (rows[0]?.[1] ?? megabytes)]);
  }
  return { head: ['Tokens issued', 'Resident MB', 'To the first'], rows };
}
