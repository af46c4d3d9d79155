import type { Command } from 'commander';
import type { Environment } from '../config/model.js';

/** What every command takes from the global options and from the process. */
export interface Invocation {
  /** Where the configuration is, in the form that config/load.ts takes. */
  source: { file?: string; env: Environment; cwd: string };
  json: boolean;
  /** Prints the result on stdout: `data` with `--output json`, else `text`. */
  result: (data: object, text: string) => void;
  /** Prints anything that is not the result, on stderr. */
  note: (text: string) => void;
}

export function invocationOf(command: Command): Invocation {
  const { config, output } = command.optsWithGlobals<{ config?: string; output?: string }>();
  const json = output === 'json';
  return {
    source: { file: config, env: process.env, cwd: process.cwd() },
    json,
    result: (data, text) => process.stdout.write(`${json ? JSON.stringify(data, null, 2) : text}\n`),
    note: (text) => process.stderr.write(`${text}\n`),
  };
}
