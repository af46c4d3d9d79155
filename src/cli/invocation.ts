import type { Command } from 'commander';
import { ConfigError } from '../config/errors.js';
import type { Environment } from '../config/model.js';
import { inert } from './terminal-text.js';

/** What every command takes from the global options and from the process. */
export interface Invocation {
  /** Where the configuration is, in the form that config/load.ts takes. */
  source: { file?: string; env: Environment; cwd: string };
  json: boolean;
  /** `--output token`: the text of the result is to be the token alone. */
  bareToken: boolean;
  /** Prints the result on stdout: `data` with `--output json`, else `text`. */
  result: (data: object, text: string) => void;
  /** Prints anything that is not the result, on stderr. */
  note: (text: string) => void;
}

const PRINTING_TOKENS = ['token create', 'token list', 'token print'];

export function checkOutputFormat(command: Command): void {
  const { output } = command.optsWithGlobals<{ output?: string }>();
  if (output !== 'token' || PRINTING_TOKENS.includes(`${command.parent?.name()} ${command.name()}`)) return;
  throw new ConfigError([`--output token is only for ${PRINTING_TOKENS.join(', ')}. Use default or json.`]);
}

const inertJson = (data: object): string => JSON.stringify(data, null, 2).split('\n').map(inert).join('\n');

export function invocationOf(command: Command): Invocation {
  const { config, output } = command.optsWithGlobals<{ config?: string; output?: string }>();
  const json = output === 'json';
  return {
    source: { file: config, env: process.env, cwd: process.cwd() },
    json,
    bareToken: output === 'token',
    result: (data, text) => process.stdout.write(`${json ? inertJson(data) : text}\n`),
    note: (text) => process.stderr.write(`${text}\n`),
  };
}
