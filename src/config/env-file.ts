import { ConfigError } from './errors.js';
import type { Environment } from './model.js';

const QUOTED = /"[^"]*"|'[^']*'/.source;
const ASSIGNMENT = String.raw`(?:export[ \t]+)?([\w.-]+)[ \t]*=(?:[ \t]*(${QUOTED})[ \t]*(?:#[^\n]*)?$|([^\n]*))`;
const ENTRY = new RegExp(String.raw`${ASSIGNMENT}|#[^\n]*|(\S[^\n]*)`, 'gm');

/**
 * The variables in a `.env` file. Node's `util.parseEnv` is not used: on Node 20 an indented comment or a line of
 * spaces makes it lose the next variable, and on any version it cuts the password `ab#cd` short without a word.
 */
export function parseEnvFile(text: string, name: string): Environment {
  const variables = new Map<string, string>();
  for (const { 1: key, 2: quoted, 3: bare = '', 4: stray, index } of text.matchAll(ENTRY)) {
    const refusal = (cause: string): ConfigError =>
      new ConfigError([`${name}:${text.slice(0, index).split('\n').length}: ${cause}`]);
    if (stray !== undefined) throw refusal('This line is neither NAME=value nor a comment that starts with #.');
    if (key === undefined) continue;
    if (/^\s*["']/.test(bare)) throw refusal(`The quote around ${key}'s value is not closed at the end of a line.`);
    variables.set(key, quoted?.slice(1, -1) ?? bare.replace(/\s#.*/s, '').trim());
  }
  return Object.fromEntries(variables);
}
