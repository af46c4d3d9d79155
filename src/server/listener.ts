import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:http';
import { ConfigError, IssuantError } from '../config/errors.js';
import type { Config } from '../config/model.js';

const reasonOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export async function createListener({ tls }: Config['listen']): Promise<Server> {
  if (!tls) return createServer();
  const https = await import('node:https');
  try {
    return https.createServer({ cert: await readFile(tls.cert), key: await readFile(tls.key) });
  } catch (cause) {
    const problem = `listen.tls needs a PEM certificate and its unencrypted key: ${reasonOf(cause)}`;
    throw new ConfigError([problem], { cause });
  }
}

export async function listen(server: Server, { host, port }: { host: string; port: number }): Promise<void> {
  try {
    await once(server.listen({ host, port }), 'listening');
  } catch (cause) {
    const unknownHost = `${host} is not an address of this machine. Change listen.host or ISSUANT_HOST.`;
    const advice: Record<string, string> = {
      EADDRINUSE: `Port ${port} on ${host} is in use. Stop what runs there, or set listen.port or ISSUANT_PORT.`,
      EACCES: `This user may not listen on port ${port}. Set listen.port or ISSUANT_PORT to 1024 or more.`,
      EADDRNOTAVAIL: unknownHost,
      ENOTFOUND: unknownHost,
    };
    const code = cause instanceof Error && 'code' in cause ? String(cause.code) : '';
    const message = advice[code] ?? `Cannot listen on ${host}:${port}: ${reasonOf(cause)}`;
    throw new IssuantError('cannot_listen', message, { cause });
  }
}

const CLOSE_DEADLINE_MS = 10_000;

/** Lets the requests in flight finish. */
export async function closeListener(server: Server): Promise<void> {
  const sweep = setInterval(() => {
    server.closeIdleConnections();
  }, 20);
  const deadline = setTimeout(() => {
    server.closeAllConnections();
  }, CLOSE_DEADLINE_MS);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(deadline);
}
