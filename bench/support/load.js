import { randomUUID } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { CLIENT, SCOPE } from '../peers/shared.js';

const SCRIPT = fileURLToPath(new URL('load.lua', import.meta.url));

export const basic = ({ id, secret } = CLIENT) => `Basic ${btoa(`${id}:${secret}`)}`;
export const MACHINE = `grant_type=client_credentials&scope=${SCOPE}`;

export function send({ url }, body, { path = '/oauth/token', client } = {}) {
  const headers = { authorization: basic(client), 'content-type': 'application/x-www-form-urlencoded' };
  return fetch(`${url}${path}`, { method: 'POST', headers, body });
}

export async function post(server, body, options) {
  const response = await send(server, body, options);
  if (!response.ok) throw new Error(`${response.url} answered ${response.status}: ${await response.text()}`);
  return response.json();
}

/**
 * One run of wrk, which fails if any request does. `clients` take turns. Each of the refresh `tokens` is added to a
 * body, and then its successor. `check` gets all the answers; keeping them slows wrk, so it is for a warm-up.
 */
export async function load(server, options) {
  const { body, clients = [CLIENT], path = '/oauth/token', tokens = [], check, seconds, connections = 32 } = options;
  const [requestFile, tokenFile, answerFile] = [1, 2, 3].map(() => server.space.path(randomUUID()));
  await writeFile(requestFile, clients.map((client) => `${basic(client)}\t${body}`).join('\n'));
  await writeFile(tokenFile, tokens.join('\n'));

  const target = `http://127.0.0.1:${server.port}${path}`;
  const flags = ['-t1', `-c${connections}`, `-d${seconds}s`, '--timeout', '10s', '-s', SCRIPT];
  const files = [requestFile, tokenFile, ...(check ? [answerFile] : [])];
  const { stdout, stderr } = await server.space.exec(['wrk', ...flags, target, '--', ...files]);
  const result = JSON.parse(/^\{.*/m.exec(stdout)?.[0] ?? 'null');
  if (!result?.count || result.failed > 0) throw new Error(`Requests to ${target} failed:\n${stdout}${stderr}`);

  if (check) {
    const lines = (await readFile(answerFile, 'utf8')).trimEnd().split('\n');
    await check(lines.map((line) => JSON.parse(line)));
  }
  return result;
}

/** A run for `inTurns`, whose answers are checked in the warm-up. */
export const loadRun =
  (server, { check, ...options }) =>
  (seconds, round) =>
    load(server, { ...options, seconds, check: round === 0 ? check : undefined });
