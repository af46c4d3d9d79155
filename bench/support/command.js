// What a benchmark's command does before it measures, and how it fails.
import { spawnSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { isInterrupted } from './resources.js';

const DEFAULT_PACE = { seconds: 2, rounds: 5, tokens: 1_000_000 };
const TOOLS = {
  wrk: { args: ['--version'], prints: /wrk/, advice: 'Install wrk.' },
  'redis-server': { args: ['--version'], prints: /Redis|Valkey/, advice: 'Install Redis.' },
  dotnet: { args: ['--list-sdks'], prints: /^10\./m, advice: 'Install the .NET 10 SDK.' },
};

export class UsageError extends Error {}

export function wholeNumber(name, text) {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new UsageError(`${name} must be a whole number from 1 to 999999999, not "${text}".`);
}

/** Gives the measures to run, by default all that are `known`, and the pace. */
export function readArguments(args, known) {
  const flags = Object.entries(DEFAULT_PACE);
  const options = Object.fromEntries(flags.map(([name, value]) => [name, { type: 'string', default: String(value) }]));
  try {
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    const unknown = positionals.find((name) => !known.includes(name));
    if (unknown !== undefined) throw new UsageError(`There is no measure "${unknown}".`);
    return {
      names: positionals.length > 0 ? [...new Set(positionals)] : known,
      pace: Object.fromEntries(flags.map(([name]) => [name, wholeNumber(`--${name}`, values[name])])),
    };
  } catch (error) {
    const usage = `Usage: npm run bench -- [${known.join('|')}]... ${flags.map((flag) => `[--${flag.join(' ')}]`).join(' ')}`;
    throw new UsageError(`${error.message.split('. ')[0]}\n${usage}`, { cause: error });
  }
}

export function requireTools(names) {
  if (process.platform !== 'linux') throw new UsageError('The benchmark needs Linux, as it reads memory from /proc.');
  const missing = [...new Set(names)].filter((name) => {
    const { stdout, stderr } = spawnSync(name, TOOLS[name].args, { encoding: 'utf8' });
    return !TOOLS[name].prints.test(`${stdout}${stderr}`);
  });
  if (missing.length === 0) return;
  throw new UsageError(missing.map((name) => `No usable ${name} is on the PATH. ${TOOLS[name].advice}`).join('\n'));
}

export async function runCommand(action) {
  try {
    await action();
  } catch (error) {
    // A measure fails when an interrupt takes its servers away.
    if (isInterrupted()) return;
    const isUsage = error instanceof UsageError;
    console.error(isUsage ? error.message : error);
    process.exitCode = isUsage ? 2 : 1;
  }
}
