import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ada, declarations, OFFLINE, secretOf } from '../../protocol/declarations.js';
import { createBrowser } from '../../support/browser.js';
import { createWorkspace } from '../../support/cli.js';
import { discover } from '../../support/flows.js';
import { startRedis } from './redis.js';

export const STORES = ['sqlite', 'redis'];

/** Nothing connects to it: `fetch` stands in for the load balancer at this address. */
const ISSUER = 'https://id.example.com';
const BRIEF_GRACE_SECONDS = 1;
const PATIENCE_MS = 20_000;

/** Lets the `refreshGrace` of the client `brief` run out. Other processes' clocks cannot be moved. */
export const outlastGrace = () => sleep(BRIEF_GRACE_SECONDS * 1000 + 200);

/** Repeats `check` until it stops throwing. */
export async function eventually(check) {
  const deadline = performance.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > deadline) throw error;
    }
    await sleep(50);
  }
}

export const inParallel = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)));

function settingsFor(store) {
  const { clients, ...declared } = declarations();
  const brief = { ...clients.shop, lifetimes: { refreshGrace: `${BRIEF_GRACE_SECONDS}s` } };
  const patient = { ...clients.shop, lifetimes: { refreshGrace: '1m' } };
  return { ...declared, issuer: ISSUER, store, trustedProxies: ['127.0.0.1'], clients: { ...clients, brief, patient } };
}

/** The issuer as seen through whichever node `pick` gives for each request, in the shape that flows.js takes. */
function viewThrough(pick, clients, moreHeaders) {
  function send(target, init) {
    const { origin, pathname, search } = new URL(target, ISSUER);
    if (origin !== ISSUER) throw new Error(`${target} is not a URL of the issuer`);
    // On busy cores, a pooled connection may be taken just as the server closes it for being idle.
    const headers = { ...Object.fromEntries(new Headers(init?.headers)), ...moreHeaders, connection: 'close' };
    const request = { ...init, headers, redirect: 'manual', signal: AbortSignal.timeout(PATIENCE_MS) };
    return fetch(`http://127.0.0.1:${pick().port}${pathname}${search}`, request);
  }

  async function postToken(parameters) {
    const response = await send('/oauth/token', { method: 'POST', body: new URLSearchParams(parameters) });
    return { status: response.status, headers: response.headers, body: await response.json() };
  }

  return {
    url: ISSUER,
    config: { clients: new Map(Object.entries(clients).map(([id, client]) => [id, { redirectUris: [], ...client }])) },
    fetch: send,
    statusOf: async (path) => (await send(path)).status,
    keyIds: async () => (await (await send('/.well-known/jwks.json')).json()).keys.map(({ kid }) => kid).toSorted(),

    // These three resolve to `{ status, headers, body }`, whether granted or refused.
    machineToken: () =>
      postToken({ grant_type: 'client_credentials', client_id: 'billing', client_secret: secretOf('billing') }),
    refresh: (client_id, refresh_token) => postToken({ grant_type: 'refresh_token', client_id, refresh_token }),
    redeem: (client_id, { callback, checks }) =>
      postToken({
        grant_type: 'authorization_code',
        client_id,
        code: callback.searchParams.get('code'),
        code_verifier: checks.pkceCodeVerifier,
        redirect_uri: `${callback.origin}${callback.pathname}`,
      }),
  };
}

/**
 * `issuant serve` processes on one new store, `sqlite` or `redis`. Each request goes to the next node, so a sign-in
 * changes nodes at every step. Nothing runs before `start`. `file` is where SQLite keeps its data, and other options
 * are settings.
 */
export async function createCluster(store, { file = 'data/issuant.db', ...more } = {}) {
  const redis = store === 'redis' ? await startRedis() : undefined;
  const settings = { ...settingsFor(redis?.url ?? `sqlite:${file}`), ...more };
  const workspace = await createWorkspace({ 'issuant.yaml': JSON.stringify(settings) });
  // The nodes of a SQLite store share a folder, so they are left to agree on a master key as well.
  const env = redis ? { ISSUANT_MASTER_KEY: randomBytes(32).toString('base64url') } : {};
  const nodes = [];
  let turn = 0;
  const balanced = (headers) => viewThrough(() => nodes[turn++ % nodes.length], settings.clients, headers);
  const issuer = balanced();
  const browser = createBrowser(issuer);

  return {
    ...issuer,
    redis,
    /** Each is what a workspace's `serve` gives, and a view of the issuer through that node alone. */
    nodes,

    /** The cluster as a caller at another address sees it. */
    from: (address) => balanced({ 'x-forwarded-for': address }),

    /** Starts `count` nodes at the same moment, with `issuant serve` or with `command`. */
    async start(count, command) {
      await inParallel(count, async () => {
        const server = await workspace.serve({ env, command });
        nodes.push({ ...server, ...viewThrough(() => server, settings.clients) });
      });
    },

    kill: () => Promise.all(nodes.map((node) => node.stop('SIGKILL'))).then(() => nodes.splice(0)),

    /** Runs `issuant ...args` on the cluster's store, and rejects unless it succeeds. */
    async run(...args) {
      const { code, stdout, stderr } = await workspace.run(args, { env });
      if (code !== 0) throw new Error(`issuant ${args.join(' ')} ended with ${code}:\n${stdout}${stderr}`);
    },

    // These two keep one session for ada, which saves a password check for each sign-in.
    authorize: async (clientId) => (await discover(issuer, clientId)).authorize(ada, OFFLINE, browser),
    signIn: async (clientId) => (await discover(issuer, clientId)).signIn(ada, OFFLINE, browser),

    async close() {
      await Promise.all(nodes.map((node) => node.stop('SIGKILL')));
      await workspace.remove();
      await redis?.remove();
    },
  };
}
