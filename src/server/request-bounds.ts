import type { IncomingMessage } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import type { Middleware } from 'koa';
import { bodyEndedEarly, bodyTooLarge, RequestBodyError } from '../pages/request-body.js';

/** Options for `createServer` of node:http and node:https. Times are in milliseconds. */
export const LISTENER_BOUNDS = {
  maxHeaderSize: 32 * 1024,
  handshakeTimeout: 10_000,
  headersTimeout: 10_000,
  requestTimeout: 20_000,
  connectionsCheckingInterval: 1000,
  // A load balancer must be the one to close an idle connection, or it may send a request into a closing one.
  keepAliveTimeout: 620_000,
};

const MAX_URL_LENGTH = 8 * 1024;
export const MAX_BODY_BYTES = 48 * 1024;
const MAX_PARAMETERS = 100;
const MAX_VALUE_LENGTH = 16 * 1024;
/** These are kept in the store until the sign-in or logout ends. */
const STORED_VALUE_LENGTHS = new Map([
  ['state', 4096],
  ['nonce', 1024],
]);

/** Refuses a request that is too large before anything works on it. */
export function requestBounds(): Middleware {
  return async (ctx, next) => {
    if (ctx.originalUrl.length > MAX_URL_LENGTH) {
      throw new RequestBodyError(414, `The URL is longer than ${MAX_URL_LENGTH} characters.`);
    }
    checkParameters(new URLSearchParams(ctx.querystring));
    const body = await peekBody(ctx.req);
    if (body && ctx.is('urlencoded')) checkParameters(new URLSearchParams(body.toString()));
    await next();
  };
}

export function checkParameters(parameters: URLSearchParams): void {
  if (parameters.size > MAX_PARAMETERS) {
    throw new RequestBodyError(400, `The request has more than ${MAX_PARAMETERS} parameters.`);
  }
  for (const [name, value] of parameters) {
    const most = STORED_VALUE_LENGTHS.get(name) ?? MAX_VALUE_LENGTH;
    if (value.length <= most) continue;
    const which = STORED_VALUE_LENGTHS.has(name) ? `The parameter ${name}` : 'A parameter';
    throw new RequestBodyError(400, `${which} is longer than ${most} characters.`);
  }
}

/** Waits for the whole body and puts it back, since the engine reads the stream itself. */
export async function peekBody(req: IncomingMessage): Promise<Buffer | undefined> {
  const declared = Number(req.headers['content-length'] ?? 0);
  if (declared > MAX_BODY_BYTES) throw bodyTooLarge(MAX_BODY_BYTES);
  if (declared === 0) {
    if (req.headers['transfer-encoding'] === undefined) return undefined;
    // A chunked body may turn out empty, and listening to an empty stream would end it.
    await setImmediate();
    if (req.complete && req.readableLength === 0) return undefined;
  }
  if (req.destroyed) throw bodyEndedEarly();
  if (req.complete && req.readableLength === declared) {
    const body = req.read(declared) as Buffer; // No encoding is set, and that much is there.
    req.unshift(body);
    return body;
  }

  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    function settle(outcome: Buffer | Error): void {
      req.off('readable', take).off('close', giveUp);
      if (outcome instanceof Error) {
        reject(outcome);
      } else {
        req.unshift(outcome);
        resolve(outcome);
      }
    }
    function giveUp(): void {
      settle(bodyEndedEarly());
    }
    function take(): void {
      while (req.readableLength > 0) {
        const chunk = req.read() as Buffer; // No encoding is set.
        chunks.push(chunk);
        size += chunk.length;
      }
      if (size > MAX_BODY_BYTES) settle(bodyTooLarge(MAX_BODY_BYTES));
      else if (req.complete) settle(Buffer.concat(chunks));
    }
    req.on('readable', take).on('close', giveUp);
  });
}
