import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import { createWorkspace } from '../../support/cli.js';

const SELF_SIGNED =
  'openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=127.0.0.1 ' +
  '-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem';

async function createCertificate() {
  const workspace = await createWorkspace();
  try {
    const { code, stderr } = await workspace.exec(SELF_SIGNED.split(' '));
    if (code !== 0) throw new Error(`openssl made no certificate:\n${stderr}`);
    return { key: await readFile(workspace.path('key.pem')), cert: await readFile(workspace.path('cert.pem')) };
  } finally {
    await workspace.remove();
  }
}

/** Ends TLS on a free loopback port, as a load balancer would, for the loopback origin that `target()` gives. */
export async function startTlsFront(target) {
  const { key, cert } = await createCertificate();
  const server = createServer({ key, cert }, (socket) => {
    pipeline(socket, connect(new URL(target()).port, '127.0.0.1'), socket, () => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { origin: `https://127.0.0.1:${server.address().port}`, cert, close: () => once(server.close(), 'close') };
}
