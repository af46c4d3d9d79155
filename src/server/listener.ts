import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:http';
import { ConfigError, IssuantError } from '../config/errors.js';
import type { Config } from '../config/model.js';
import { LISTENER_BOUNDS } from './request-bounds.js';

type TlsFiles = NonNullable<Config['listen']['tls']>;

const reasonOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

async function readTls(files: TlsFiles): Promise<{ cert: Buffer; key: Buffer }> {
  const { createSecureContext } = await import('node:tls');
  try {
    const pair = { cert: await readFile(files.cert), key: await readFile(files.key) };
    // Throws unless both parse and belong together.
    createSecureContext(pair);
    return pair;
  } catch (cause) {
    const problem = `listen.tls needs a PEM certificate and its unencrypted key: ${reasonOf(cause)}`;
    throw new ConfigError([problem], { cause });
  }
}

export async function createListener(tls?: TlsFiles): Promise<Server> {
  if (!tls) return createServer(LISTENER_BOUNDS);
  const https = await import('node:https');
  return https.createServer({ ...LISTENER_BOUNDS, ...(await readTls(tls)) });
}

/** New connections get the certificate that is in the files now. */
export async function renewCertificate(server: Server, tls: TlsFiles): Promise<void> {
  const https = await import('node:https');
  if (server instanceof https.Server) server.setSecureContext(await readTls(tls));
}

export async function listen(
  server: Server,
  { host, port }: { host: string; port: number },
  section: 'listen' | 'metrics',
): Promise<void> {
  try {
    await once(server.listen({ host, port }), 'listening');
  } catch (cause) {
    const setting = (key: string): string =>
      section === 'listen' ? `listen.${key} or ISSUANT_${key.toUpperCase()}` : `${section}.${key}`;
    const unknownHost = `${host} is not an address of this machine. Change ${setting('host')}.`;
    const advice: Record<string, string> = {
      EADDRINUSE: `Port ${port} on ${host} is in use. Stop what runs there, or set ${setting('port')}.`,
      EACCES: `This user may not listen on port ${port}. Set ${setting('port')} to 1024 or more.`,
      EADDRNOTAVAIL: unknownHost,
      ENOTFOUND: unknownHost,
    };
    const code = cause instanceof Error && 'code' in cause ? String(cause.code) : '';
    const message = advice[code] ?? `Cannot listen on ${host}:${port}: ${reasonOf(cause)}`;
    throw new IssuantError('cannot_listen', message, { cause });
  }
}
