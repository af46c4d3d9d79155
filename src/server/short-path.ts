// The plain case of client credentials, answered without Koa and the engine, which cost more than the signature does.
// It only ever says yes. Whatever it does not know, and whatever anyone would refuse, goes on untouched.
import { randomUUID } from 'node:crypto';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import type { Logger } from 'pino';
import { basePathOf } from '../config/issuer-url.js';
import type { Config } from '../config/model.js';
import { readCredentials } from '../directory/client-credentials.js';
import type { Directory } from '../directory/directory.js';
import { issuedEvent } from '../oidc/events.js';
import { ROUTES } from '../oidc/routes.js';
import type { AccessTokens, MintedToken } from '../tokens/access-tokens.js';
import type { Access } from '../tokens/access.js';
import { machineAccess } from '../tokens/machine-access.js';
import { addressReader } from './client-address.js';
import { peekBody } from './request-bounds.js';
import type { Watch } from './watch/watch.js';

const MAX_PLAIN_BYTES = 2048;
const PLAIN_TYPE = /^application\/x-www-form-urlencoded(; ?charset=utf-8)?$/i;
const PLAIN_BODY = /^[\w.~%+=&:/*@-]+$/;
const PLAIN_NAMES = ['grant_type', 'client_id', 'client_secret', 'scope', 'audience', 'resource'];

interface Parts {
  config: Config;
  directory: Directory;
  accessTokens: AccessTokens;
  watch: Watch;
  log: Logger;
}

function hasPlainHeaders({ method, headers }: IncomingMessage): boolean {
  const isSmall = Number(headers['content-length']) <= MAX_PLAIN_BYTES;
  const special = headers.origin ?? headers.dpop ?? headers['content-encoding'];
  return method === 'POST' && isSmall && special === undefined && PLAIN_TYPE.test(headers['content-type'] ?? '');
}

function plainForm(body: string): URLSearchParams | undefined {
  const form = new URLSearchParams(PLAIN_BODY.test(body) ? body : '');
  // No name is unknown, and none comes twice.
  const isPlain = PLAIN_NAMES.filter((name) => form.has(name)).length === form.size;
  return isPlain && form.get('grant_type') === 'client_credentials' ? form : undefined;
}

export function withShortPath(
  { config, directory, accessTokens, watch, log }: Parts,
  app: RequestListener,
): RequestListener {
  const path = `${basePathOf(config.issuer)}${ROUTES.token}`;
  const addressOf = addressReader(config);
  // By the end of this turn of the event loop a small body has been parsed, and needs no listeners. The requests of one
  // turn then go through each step together, which costs less than one by one.
  let turn: Promise<void> | undefined;
  const endOfTurn = (): Promise<void> =>
    (turn ??= setImmediate().then(() => {
      turn = undefined;
    }));

  async function issue(req: IncomingMessage, address: string): Promise<[Access, MintedToken] | undefined> {
    await endOfTurn();
    const form = plainForm((await peekBody(req))?.toString() ?? '');
    if (!form) return undefined;
    const readings = readCredentials(req.headers.authorization, form);
    const id = readings[0]?.id ?? '';
    if (readings.some((reading) => reading.id !== id || reading.secret === '')) return undefined;
    const client = await directory.findClient(id);
    if (!client?.grants.includes('client_credentials') || client.requireDpop) return undefined;

    const scopes = [...new Set(form.get('scope')?.split(' ').filter(Boolean))];
    const targets = [...form.getAll('resource'), ...form.getAll('audience')].filter(Boolean);
    const secrets = readings.map(({ secret }) => secret);
    if (!(await directory.isRightSecret(client, secrets, address))) return undefined;
    const access = machineAccess(config, client, { scopes, targets });
    await directory.admitClient(client);
    return [access, await accessTokens.mint(access)];
  }

  async function answer(req: IncomingMessage, res: ServerResponse): Promise<void> {
    const started = performance.now();
    const requestId = randomUUID();
    const address = addressOf(req);
    // The long path meets the same refusal or failure, and words it.
    const issued = await issue(req, address).catch(() => undefined);
    if (!issued) {
      app(req, res);
      return;
    }

    const [access, { value, id, expiresIn }] = issued;
    const body = JSON.stringify({
      access_token: value,
      expires_in: expiresIn,
      token_type: 'Bearer',
      scope: access.scopes.join(' '),
    });
    watch.audit(issuedEvent('client_credentials', access, id), { requestId, address });
    req.resume();
    res.writeHead(200, {
      'X-Request-Id': requestId,
      'X-Content-Type-Options': 'nosniff',
      Vary: 'Origin',
      'Access-Control-Expose-Headers': 'WWW-Authenticate',
      'Cache-Control': 'no-store',
      'Content-Type': 'application/json; charset=utf-8',
      'Content-Length': Buffer.byteLength(body),
    });
    res.end(body);
    const elapsed = performance.now() - started;
    watch.countRequest('token', 200, elapsed / 1000);
    log.info(
      { requestId, address, method: 'POST', path, status: 200, ms: Math.round(elapsed), short: true },
      'request',
    );
  }

  return (req, res) => {
    if (req.url === path && hasPlainHeaders(req)) void answer(req, res);
    else app(req, res);
  };
}
