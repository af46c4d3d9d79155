// `npm run bench -- [MEASURE…] [--seconds N] [--rounds N] [--tokens N]`. It needs Linux, wrk, redis-server and the .NET SDK.
import { parseArgs } from 'node:util';
import { memory, startUp } from './measures/footprint.js';
import { guard } from './measures/guard.js';
import { machineTokens } from './measures/machine-tokens.js';
import { muchData } from './measures/much-data.js';
import { userTokens } from './measures/user-tokens.js';
import { machine, table } from './support/figures.js';
import { createServers } from './support/servers.js';

const MEASURES = { machine: machineTokens, users: userTokens, guard, start: startUp, memory, data: muchData };
const number = (fallback) => ({ type: 'string', default: String(fallback) });
const options = { seconds: number(2), rounds: number(3), tokens: number(1_000_000) };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const pace = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, Number(value)]));
if (positionals.some((name) => !Object.hasOwn(MEASURES, name)))
  throw new Error(`The measures are: ${Object.keys(MEASURES).join(', ')}`);

const report = { hardware: machine(), ...pace };
console.log(`${report.hardware}\n`);
for (const name of positionals.length > 0 ? positionals : Object.keys(MEASURES)) {
  const servers = createServers();
  const { head, rows } = await MEASURES[name](servers, pace).finally(servers.close);
  console.log(`${table(head, rows)}\n`);
  report[name] = rows.map((row) => Object.fromEntries(row.map((cell, at) => [head[at], cell])));
}
console.log(JSON.stringify(report));
