import { afterEach, expect, jest, test } from '@jest/globals';
import { isPublicAddress, outboundFetch } from '../../../dist/oidc/outbound.js';
import { setUpReceiver } from '../receiver.js';

const PRODUCTION = { issuer: 'https://id.example.com', development: false, allowedPrivateHosts: [] };

export function outboundSuite() {
  const receiver = setUpReceiver();
  const call = (host, rules) => outboundFetch({ ...PRODUCTION, ...rules })(receiver.url('/', host));
  const allowedCall = () => call('127.0.0.1', { development: true });
  afterEach(() => jest.restoreAllMocks());

  test.each(['127.0.0.1', 'localhost', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]'])(
    'loopback, spelled %s, is refused before any connection',
    async (host) => {
      await expect(call(host, { allowedPrivateHosts: ['portal.internal'] })).rejects.toThrow(/allowedPrivateHosts/);
      expect(receiver.connections).toBe(0);
    },
  );

  test.each([
    ['127.0.0.1', { allowedPrivateHosts: ['127.0.0.1'] }],
    ['localhost', { allowedPrivateHosts: ['LocalHost'] }],
    ['localhost', { development: true }],
    ['localhost', { issuer: 'http://localhost:4000' }],
  ])('%s is called with %j, which opens nothing for the next caller', async (host, rules) => {
    receiver.answer = (res) => res.setHeader('cache-control', 'max-age=5').end('{"keys":[]}');
    const response = await call(host, rules);
    expect([response.headers.get('cache-control'), await response.text()]).toEqual(['max-age=5', '{"keys":[]}']);
    await expect(call(host)).rejects.toThrow(/allowedPrivateHosts/);
  });

  test('addresses are sorted into public and not', () => {
    const open = ['11.0.0.1', '172.32.0.1', '100.128.0.1', '::ffff:11.0.0.1', '2a00::1'];
    const closed = [
      ...['0.0.0.0', '10.1.2.3', '100.64.0.1', '169.254.1.1', '172.31.255.255', '192.168.0.1', '224.0.0.1'],
      ...['::', '::1', 'fd00::1', 'fe80::1', 'ff02::1', '::ffff:a00:1', '::a00:1', '64:ff9b::a00:1', '2002:a00:1::'],
    ];
    expect([...open, ...closed, 'no address'].filter(isPublicAddress)).toEqual(open);
  });

  test('a redirect is not followed', async () => {
    receiver.answer = (res) => res.writeHead(307, { location: receiver.url('/next') }).end();
    expect((await allowedCall()).status).toBe(307);
    expect(receiver.requests).toHaveLength(1);
  });

  test('an answer may have 256 KiB and no more', async () => {
    receiver.answer = (res) => res.end(Buffer.alloc(256 * 1024));
    expect((await allowedCall()).status).toBe(200);
    receiver.answer = (res) => res.write(Buffer.alloc(256 * 1024 + 1));
    await expect(allowedCall()).rejects.toThrow('larger than 256 KiB');
  });

  test.each([
    ['never begins', (_res, expire) => expire()],
    ['never ends', (res, expire) => res.write('{', () => setImmediate(() => setImmediate(expire)))],
  ])('an answer that %s is given up', async (_, stall) => {
    const deadline = new AbortController();
    jest.spyOn(AbortSignal, 'timeout').mockReturnValue(deadline.signal);
    receiver.answer = (res) => stall(res, () => deadline.abort());
    await expect(allowedCall()).rejects.toThrow('did not answer within 2500 ms');
  });
}
