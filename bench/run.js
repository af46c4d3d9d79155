// `npm run bench`. Tables and JSON go to stdout, progress to stderr. docs/performance.md gives the method.
import { guard } from './measures/guard.js';
import { machineTokens } from './measures/machine-tokens.js';
import { memory } from './measures/memory.js';
import { muchData } from './measures/much-data.js';
import { redisMemory } from './measures/redis-memory.js';
import { startUp } from './measures/start-up.js';
import { userTokens } from './measures/user-tokens.js';
import { readArguments, requireTools, runCommand } from './support/command.js';
import { machine, progress, table } from './support/figures.js';
import { createServers } from './support/servers.js';
import { targetTable } from './support/targets.js';

const MEASURES = {
  machine: { measure: machineTokens, tools: ['wrk', 'redis-server', 'dotnet'] },
  users: { measure: userTokens, tools: ['wrk', 'redis-server'] },
  guard: { measure: guard, tools: [] },
  start: { measure: startUp, tools: [] },
  memory: { measure: memory, tools: ['wrk'] },
  data: { measure: muchData, tools: ['wrk'] },
  redis: { measure: redisMemory, tools: ['redis-server'] },
};

await runCommand(async () => {
  const { names, pace } = readArguments(process.argv.slice(2), Object.keys(MEASURES));
  requireTools(names.flatMap((name) => MEASURES[name].tools));

  const report = { hardware: machine(), ...pace };
  const targets = [];
  console.log(`${report.hardware}\n`);
  for (const [at, name] of names.entries()) {
    progress(`${name}, measure ${at + 1} of ${names.length}`);
    const servers = createServers();
    const { head, rows, targets: own = [] } = await MEASURES[name].measure(servers, pace).finally(servers.close);
    console.log(`${table(head, rows)}\n`);
    report[name] = rows.map((row) => Object.fromEntries(row.map((cell, column) => [head[column], cell])));
    targets.push(...own);
  }
  if (targets.length > 0) console.log(`${targetTable(targets)}\n`);
  console.log(JSON.stringify({ ...report, targets }));
  progress('done');
});
