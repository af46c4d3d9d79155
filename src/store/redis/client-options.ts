import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import type { RedisOptions } from 'ioredis';
import { IssuantError } from '../../config/errors.js';
import type { RedisAddress } from '../../config/redis-url.js';
import { decodeText } from '../../config/text-file.js';
import { describeFileError } from '../file-errors.js';

const SENTINEL_PATIENCE_MS = 700;

export type ClientOptions = Omit<RedisOptions, 'replyMapping'>;

/** For messages. It holds no credentials. */
export function describeAddress({ endpoint: { host, port }, sentinel }: RedisAddress): string {
  const where = `${host.includes(':') ? `[${host}]` : host}:${port}`;
  return sentinel ? `the Redis master ${sentinel.master} of the sentinel at ${where}` : `Redis at ${where}`;
}

/** For a client that makes one connection, and neither queues nor repeats a command. */
export async function clientOptions(address: RedisAddress): Promise<ClientOptions> {
  const { endpoint, credentials, sentinel, caFile } = address;
  const tls = address.tls ? { ca: caFile === undefined ? undefined : await readCertificates(caFile) } : undefined;
  const always: ClientOptions = {
    ...credentials,
    protocol: 2,
    lazyConnect: true,
    retryStrategy: null,
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    enableReadyCheck: false,
    disableClientInfo: true,
    disconnectTimeout: 0,
  };
  if (!sentinel) {
    const servername = isIP(endpoint.host) ? undefined : endpoint.host;
    return { ...always, ...endpoint, tls: tls && { ...tls, servername } };
  }
  return {
    ...always,
    name: sentinel.master,
    sentinels: [endpoint, ...sentinel.others],
    sentinelUsername: sentinel.credentials.username,
    sentinelPassword: sentinel.credentials.password,
    sentinelRetryStrategy: () => null,
    sentinelCommandTimeout: SENTINEL_PATIENCE_MS,
    connectTimeout: SENTINEL_PATIENCE_MS,
    // A master that has been replaced goes on taking writes for a while, and then loses them.
    failoverDetector: true,
    tls,
    sentinelTLS: tls,
    enableTLSForSentinelMode: address.tls,
  };
}

async function readCertificates(file: string): Promise<string> {
  const bytes = await readFile(file).catch((cause: unknown) => {
    throw new IssuantError('store_ca_invalid', `Cannot read the store's CA file ${file}: ${describeFileError(cause)}.`);
  });
  try {
    const text = decodeText(bytes, file);
    // TLS would take any text, and then trust nobody.
    new X509Certificate(text);
    return text;
  } catch (cause) {
    throw new IssuantError('store_ca_invalid', `The store's CA file ${file} holds no PEM certificate.`, { cause });
  }
}
