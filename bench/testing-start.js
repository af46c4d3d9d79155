// How long issuant/testing takes to start, in fresh processes. Run it on a quiet machine.
import { execFileSync } from 'node:child_process';

const RUNS = 9;
const STEPS = ['import', 'first startIssuer()', 'both together', 'a later startIssuer()'];

async function measure() {
  const began = performance.now();
  const { startIssuer } = await import('issuant/testing');
  const imported = performance.now();
  const first = await startIssuer({ apis: { orders: {} } });
  const started = performance.now();
  const second = await startIssuer({ apis: { orders: {} } });
  const times = [imported - began, started - imported, started - began, performance.now() - started];
  await Promise.all([first.close(), second.close()]);
  return times;
}

if (process.argv.includes('--once')) {
  console.log(JSON.stringify(await measure()));
} else {
  const run = () => JSON.parse(execFileSync(process.execPath, [import.meta.filename, '--once']));
  const runs = Array.from({ length: RUNS }, run);
  STEPS.forEach((step, index) => {
    const sorted = runs.map((times) => Math.round(times[index])).sort((a, b) => a - b);
    console.log(`${step}: median ${sorted[RUNS >> 1]} ms, slowest ${sorted.at(-1)} ms`);
  });
}
