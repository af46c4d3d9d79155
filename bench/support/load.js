import { randomUUID } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { AUDIENCE, CLIENT, SCOPE } from '../peers/shared.js';
import { median } from './figures.js';

const SCRIPT = fileURLToPath(new URL('load.lua', import.meta.url));
const SAMPLE = 40;

export const basic = ({ id, secret } = CLIENT) => `Basic ${btoa(`${id}:${secret}`)}`;
export const MACHINE = `grant_type=client_credentials&scope=${SCOPE}`;

export async function post({ url }, body, { path = '/oauth/token', client } = {}) {
  const headers = { authorization: basic(client), 'content-type': 'application/x-www-form-urlencoded' };
  const response = await fetch(`${url}${path}`, { method: 'POST', headers, body });
  if (!response.ok) throw new Error(`${url}${path} answered ${response.status}: ${await response.text()}`);
  return response.json();
}

/** Fails unless parallel answers are distinct RS256 tokens for the API, under a published key of 2048 bits. */
export async function checkTokens(server, ask) {
  const { jwks_uri } = await (await fetch(`${server.url}/.well-known/openid-configuration`)).json();
  const keys = createRemoteJWKSet(new URL(jwks_uri));
  const ids = await Promise.all(
    Array.from({ length: SAMPLE }, async () => {
      const checks = { audience: AUDIENCE, algorithms: ['RS256'], requiredClaims: ['jti', 'sub', 'exp', 'scope'] };
      const { payload, key } = await jwtVerify((await ask()).access_token, keys, checks);
      if (key.algorithm.modulusLength !== 2048) throw new Error(`${server.url} has a key of another size`);
      return payload.jti;
    }),
  );
  if (new Set(ids).size !== SAMPLE) throw new Error(`${server.url} gave one token twice`);
}

/** One run of wrk. It fails if any request does. */
export async function load(
  server,
  { body, clients = [CLIENT], path = '/oauth/token', tokens, seconds, connections = 32 },
) {
  const files = [clients.map((client) => `${basic(client)}\t${body}`), ...(tokens ? [tokens] : [])];
  const names = files.map(() => server.space.path(randomUUID()));
  await Promise.all(files.map((lines, at) => writeFile(names[at], lines.join('\n'))));
  const target = `http://127.0.0.1:${server.port}${path}`;
  const command = [
    'wrk',
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    '--timeout',
    '10s',
    '-s',
    SCRIPT,
    target,
    '--',
    ...names,
  ];
  const { stdout, stderr } = await server.space.exec(command);
  const result = JSON.parse(/^\{.*/m.exec(stdout)?.[0] ?? 'null');
  if (!result || result.failed > 0) throw new Error(`Requests to ${target} failed:\n${stdout}${stderr}`);
  return result;
}

/** Warms each up, then runs them in turns, so that drift falls on all alike. Gives each one's medians. */
export async function inTurns(runs, { seconds, rounds }) {
  const results = Object.keys(runs).map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [at, run] of Object.values(runs).entries()) {
      const result = await run(seconds);
      if (round > 0) results[at].push(result);
    }
  }
  const medians = (list) => ({ rate: median(list.map(({ rate }) => rate)), p99: median(list.map(({ p99 }) => p99)) });
  return Object.fromEntries(Object.keys(runs).map((name, at) => [name, medians(results[at])]));
}
