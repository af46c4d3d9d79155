import { checkClient, clientSchema, resolveClient } from '../../config/clients.js';
import type { z } from 'zod';
import { MAX_DEPTH } from '../../config/limits.js';
import { foldLoginName } from '../../config/login-name.js';
import type { Client, Config } from '../../config/model.js';
import { describePath, Problems, type Problem } from '../../config/problems.js';
import { checkShape } from '../../config/shape.js';
import { longestTokenLifetime } from '../../keys/rotation.js';
import { DirectoryError } from '../management.js';
import type { ClientRecord } from './records.js';

const MAX_INPUT_BYTES = 64 * 1024;

/** The config's rules want a secret among the settings. A record keeps its own apart, and hashed. */
const STAND_IN_SECRET = 'x'.repeat(32);

export interface Verdict {
  /** Absent if the settings cannot even be read. It must not be used while there are `problems`. */
  client?: Client;
  problems: Problem[];
}

export interface ClientRules {
  /** Holds settings, with a secret if they need one, against the configuration as it is now. */
  judge(id: string, settings: unknown): Verdict;
  judgeRecord(id: string, record: ClientRecord): Verdict;
}

export function clientRules(config: Config): ClientRules {
  const longest = longestTokenLifetime(config);
  const userIds = new Set([...config.users.keys()].map(foldLoginName));

  function judge(id: string, settings: unknown): Verdict {
    const problems = new Problems();
    const declared = checkShape(clientSchema, settings, problems);
    if (!declared) return { problems: problems.found };
    checkClient(id, declared, config, problems.report);
    if (userIds.has(foldLoginName(id))) problems.report([], 'has the id of a declared user.');
    for (const key of ['accessToken', 'idToken'] as const) {
      if ((declared.lifetimes?.[key] ?? 0) <= longest) continue;
      problems.report(
        ['lifetimes', key],
        `cannot exceed ${longest}s, the longest token lifetime in the configuration: signing keys stay published for that long. Raise it there first.`,
      );
    }
    const urls = [...(declared.origins ?? []), ...(declared.redirectUris ?? [])];
    if (!urls.every((url) => URL.canParse(url))) return { problems: problems.found };
    return {
      client: resolveClient(id, { ...declared, secret: undefined }, config.lifetimes),
      problems: problems.found,
    };
  }

  return {
    judge,
    judgeRecord(id, { settings, secrets, incarnation }) {
      const { client, problems } = judge(id, secrets.length > 0 ? { ...settings, secret: STAND_IN_SECRET } : settings);
      return { client: client && { ...client, storedSecrets: secrets, incarnation }, problems };
    },
  };
}

export function sentenceOf({ path, message }: Problem): string {
  return `${describePath(path) || 'The client'} ${message}`;
}

function refusalOf(problems: Problem[]): DirectoryError {
  const faults = problems.map(({ path, message }) => ({ field: describePath(path) || 'id', message }));
  return new DirectoryError('invalid', problems.map(sentenceOf).join('\n'), faults);
}

export function accepted({ client, problems }: Verdict): Client {
  if (!client || problems.length > 0) throw refusalOf(problems);
  return client;
}

function isTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((inner) => isTooDeep(inner, depth + 1));
}

/** Checks the size, keys and types of what a caller sent. */
export function parseInput<T>(schema: z.ZodType<T>, input: object): T {
  if (isTooDeep(input, 0) || Buffer.byteLength(JSON.stringify(input)) > MAX_INPUT_BYTES) {
    throw new DirectoryError('invalid', `A client takes at most 64 KiB, and ${MAX_DEPTH} levels of nesting.`);
  }
  const problems = new Problems();
  const parsed = checkShape(schema, input, problems);
  if (parsed === undefined) throw refusalOf(problems.found);
  return parsed;
}
