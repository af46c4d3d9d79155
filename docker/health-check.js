// The image's HEALTHCHECK: exits with 0 if the server in this container answers /healthz.
import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const TIMEOUT_MS = 2000;
const LOOPBACK = { '0.0.0.0': '127.0.0.1', '::': '::1' };

// A server outlives a bad or half-applied edit of its config file, so the address that last answered is tried first.
const REMEMBERED = join(tmpdir(), 'issuant-health-check.json');

async function configuredAddress() {
  const { loadConfig } = await import('../dist/config/load.js');
  const { basePathOf } = await import('../dist/config/issuer-url.js');
  const { issuer, listen } = await loadConfig({ env: process.env });
  const host = LOOPBACK[listen.host] ?? listen.host;
  return { tls: Boolean(listen.tls), host, port: listen.port, path: `${basePathOf(issuer)}/healthz` };
}

async function probe({ tls, host, port, path }) {
  const { get } = await import(tls ? 'node:https' : 'node:http');
  // The certificate names the public host, not this container's own address, and the probe sends nothing private.
  const request = get({ host, port, path, rejectUnauthorized: false, signal: AbortSignal.timeout(TIMEOUT_MS) });
  const [{ statusCode }] = await once(request, 'response');
  request.destroy();
  if (statusCode !== 200) throw new Error(`${path} on port ${port} answered ${statusCode}.`);
}

async function check() {
  try {
    await probe(JSON.parse(await readFile(REMEMBERED, 'utf8')));
  } catch {
    const address = await configuredAddress();
    await probe(address);
    // On a read-only file system the check reads the config every time.
    await writeFile(REMEMBERED, JSON.stringify(address)).catch(() => undefined);
  }
}

await check().catch((error) => {
  process.stderr.write(`${error.message}\n`);
  process.exitCode = 1;
});
