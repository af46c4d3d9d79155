import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { useWorkspaces } from '../support/cli.js';
import { SECRET, eventually, machine, serveWith, settings } from './running.js';

const workspace = useWorkspaces();
const CLOSE = { connection: 'close' };

describe.each([1, 2])('with workers: %i', (workers) => {
  let server;
  const declare = (more) => settings({ workers, ...more });
  // A connection each, so that every worker is asked.
  const answersTo = async (client) =>
    new Set([await server.tokenStatus(client, CLOSE), await server.tokenStatus(client, CLOSE)]);

  beforeAll(async () => {
    server = await serveWith(workspace, { workers, clients: { billing: machine, old: machine } });
  });

  test('SIGHUP adds and removes clients, and drops no request', async () => {
    expect(await answersTo('old')).toEqual(new Set([200]));
    const statuses = await server.underLoad(async () => {
      for (const name of ['first', 'second']) {
        await server.reloadWith(declare({ clients: { billing: machine, [name]: machine } }));
      }
    });
    expect(statuses).toEqual([200]);
    expect([await answersTo('second'), await answersTo('old')]).toEqual([new Set([200]), new Set([401])]);
  });

  test('a setting that needs a restart is named, and the rest applies', async () => {
    await server.reloadWith(declare({ store: 'sqlite:other.db', clients: { billing: machine, third: machine } }));
    expect(server.logged('change to store takes effect at the next restart')).toHaveLength(1);
    expect(await answersTo('third')).toEqual(new Set([200]));
  });

  test('a bad file is logged, and the old configuration stays', async () => {
    const outcome = await server.reloadWith(declare({ clientz: {} }));
    expect(outcome).toMatchObject({ level: 50, problems: [expect.stringMatching(/clientz is unknown/)] });
    expect(await answersTo('third')).toEqual(new Set([200]));
  });

  if (workers > 1) {
    test('a worker that dies is replaced by one with the running configuration', async () => {
      const pidsThatServed = () => new Set(server.logs().flatMap(({ path, pid }) => (path ? [pid] : [])));
      const [victim, other] = pidsThatServed();
      expect([victim, other]).toEqual([expect.any(Number), expect.any(Number)]);
      process.kill(victim, 'SIGKILL');
      await eventually(() => server.logged('a worker died').length);
      await eventually(async () => {
        expect(await server.tokenStatus('third', CLOSE)).toBe(200);
        return pidsThatServed().size === 3;
      });
    });

    test('a busy port is reported once', async () => {
      const { run } = await workspace({ 'issuant.json': declare() });
      const result = await run(['serve'], { env: { ISSUANT_PORT: String(server.port) } });
      expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(/^Port \d+ .* is in use.*\n$/) });
    });
  }

  test('SIGTERM finishes a request in flight, and does not wait for a silent connection', async () => {
    const [socket, silent] = [connect(server.port, '127.0.0.1'), connect(server.port, '127.0.0.1')];
    const body = `grant_type=client_credentials&client_id=billing&client_secret=${SECRET}`;
    const head = ['POST /oauth/token HTTP/1.1', 'Host: localhost', 'Expect: 100-continue'];
    const type = ['Content-Type: application/x-www-form-urlencoded', `Content-Length: ${body.length}`];
    socket.write([...head, ...type, '', ''].join('\r\n'));
    await once(socket, 'data');

    const stopped = server.stop();
    await once(silent.on('error', () => {}).resume(), 'close');
    socket.write(body);
    expect(await text(socket)).toMatch(/^HTTP\/1.1 200 [^]*access_token/);
    expect(await stopped).toMatchObject({ code: 0, stderr: '' });
  });
});

test('in development, a changed file applies by itself', async () => {
  const server = await serveWith(workspace, { development: true, store: 'memory' });
  await server.write(settings({ development: true, store: 'memory', clients: { added: machine } }));
  await eventually(() => server.logged('configuration reloaded').length);
  expect([await server.tokenStatus('added'), await server.tokenStatus('billing')]).toEqual([200, 401]);
});
