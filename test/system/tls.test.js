import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { get } from 'node:https';
import { json } from 'node:stream/consumers';
import { eventually, settings } from '../server/running.js';
import { freePort, useWorkspaces } from '../support/cli.js';

const workspace = useWorkspaces();
const OPENSSL = 'openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost -keyout key.pem -out cert.pem';

test('it serves https itself, takes a renewed certificate on SIGHUP, and keeps it when the next is broken', async () => {
  const port = await freePort();
  const space = await workspace({
    'issuant.json': settings({ store: 'memory', listen: { port, tls: { cert: 'cert.pem', key: 'key.pem' } } }),
  });
  async function newCertificate() {
    expect(await space.exec(OPENSSL.split(' '))).toMatchObject({ code: 0 });
    return readFile(space.path('cert.pem'));
  }
  async function issuerTrusting(ca) {
    const options = { ca, servername: 'localhost', agent: false };
    const [response] = await once(
      get(`https://127.0.0.1:${port}/.well-known/openid-configuration`, options),
      'response',
    );
    return (await json(response)).issuer;
  }

  expect(await space.run(['serve'])).toMatchObject({ code: 2, stderr: expect.stringContaining('listen.tls needs') });
  const first = await newCertificate();
  const { child, output } = space.start(['serve']);
  await eventually(() => output.stdout.includes('listening'));
  expect(await issuerTrusting(first)).toBe(`https://localhost:${port}`);

  const renewed = await newCertificate();
  child.kill('SIGHUP');
  await eventually(() => output.stdout.includes('configuration reloaded'));
  await expect(issuerTrusting(first)).rejects.toThrow(/self.signed/);

  await writeFile(space.path('cert.pem'), first);
  child.kill('SIGHUP');
  await eventually(() => output.stdout.includes('configuration was refused'));
  expect(await issuerTrusting(renewed)).toBe(`https://localhost:${port}`);
});
