import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { createListener } from '../../../dist/server/listener.js';
import { startTestIssuer } from '../../support/issuer.js';
import { declarations, SECRET } from '../callers.js';

const FORM = 'application/x-www-form-urlencoded';
const GRANT = `grant_type=client_credentials&client_id=billing&client_secret=${SECRET}`;

describe('the size of a request', () => {
  let issuer;
  beforeAll(async () => {
    issuer = await startTestIssuer(declarations());
  });
  afterAll(() => issuer.close());

  const post = (body) =>
    issuer.fetch('/oauth/token', { method: 'POST', headers: { 'content-type': FORM }, body, duplex: 'half' });
  async function* chunked(...chunks) {
    for (const chunk of chunks) {
      yield Buffer.from(chunk);
      await new Promise(setImmediate);
    }
  }
  const padding = (count) => `&pad=${'x'.repeat(15_000)}`.repeat(count);

  test.each([
    ['a body', 413, 'larger than 49152', () => post(GRANT + padding(4))],
    ['a chunked body', 413, 'larger than 49152', () => post(chunked(GRANT, padding(2), padding(2)))],
    ['a URL', 414, 'longer than 8192', () => issuer.fetch(`/authorize?a=${'x'.repeat(8192)}`)],
    ['a state', 400, 'state is longer', () => issuer.fetch(`/logout?state=${'x'.repeat(4097)}`)],
    ['a nonce', 400, 'nonce is longer', () => issuer.fetch(`/authorize?nonce=${'x'.repeat(1025)}`)],
    ['a parameter', 400, 'longer than 16384', () => post(`${GRANT}&scope=${'x'.repeat(16_385)}`)],
    ['a query', 400, 'more than 100', () => issuer.fetch(`/authorize?${'a=1&'.repeat(101)}`)],
    ['a form', 400, 'more than 100', () => post(GRANT + '&a=1'.repeat(98))],
  ])('%s that is too large gets %i and the reason', async (_name, status, reason, send) => {
    const response = await send();
    expect([response.status, (await response.json()).error_description]).toEqual([
      status,
      expect.stringContaining(reason),
    ]);
  });

  test('a body within the bounds arrives whole, however it is sent', async () => {
    expect((await post(`a=1${padding(3)}&${GRANT}`)).status).toBe(200);
    expect((await post(chunked('a=1', padding(3), '&', GRANT))).status).toBe(200);
    expect((await (await post(chunked())).json()).error_description).toMatch(/no client authentication/);
  });
});

describe('the listener', () => {
  let listener;
  beforeAll(async () => {
    listener = await createListener(undefined);
    expect(listener).toMatchObject({ headersTimeout: 10_000, requestTimeout: 20_000, keepAliveTimeout: 620_000 });
    Object.assign(listener, { headersTimeout: 100, requestTimeout: 100, connectionsCheckingInterval: 20 });
    listener.on('request', (req, res) => req.resume().on('end', () => res.end()));
    await once(listener.listen(0, '127.0.0.1'), 'listening');
  });
  afterAll(() => new Promise((resolve) => listener.close(resolve)));

  test.each([
    ['30 KB of headers', 200, `Connection: close\r\nCookie: ${'x'.repeat(30_000)}\r\n\r\n`],
    ['33 KB of headers', 431, `Cookie: ${'x'.repeat(33_000)}\r\n\r\n`],
    ['headers that never end', 408, 'Cookie: a'],
    ['a body that never ends', 408, 'Content-Length: 9\r\n\r\na'],
  ])('answers %s with %i', async (_name, status, rest) => {
    const socket = connect(listener.address().port, '127.0.0.1');
    socket.write(`POST / HTTP/1.1\r\nHost: localhost\r\n${rest}`);
    expect(await text(socket)).toMatch(`HTTP/1.1 ${status}`);
  });
});
