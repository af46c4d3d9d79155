import { caller, useIssuers } from '../callers.js';

describe("the caller's address", () => {
  const { start } = useIssuers();

  async function addressSeen(issuer, forwardedFor) {
    await (await caller(issuer, forwardedFor).fetch('/nothing')).text();
    return issuer.logs.findLast(({ path }) => path === '/nothing').address;
  }

  test.each([[[]], [['10.0.0.0/8']]])('ignores X-Forwarded-For with trustedProxies %j', async (trustedProxies) => {
    expect(await addressSeen(await start({ trustedProxies }), '192.0.2.1, 10.0.0.1')).toBe('127.0.0.1');
  });

  test('is the nearest hop that is no trusted proxy, in one spelling', async () => {
    const issuer = await start({ trustedProxies: ['127.0.0.1', '10.0.0.0/8', 'fd00::/8'] });
    const expected = {
      '198.51.100.1, 192.0.2.1': '192.0.2.1',
      '198.51.100.1,192.0.2.1, fd00::1 , ::ffff:10.1.1.1': '192.0.2.1',
      '10.0.0.2, 10.0.0.1': '10.0.0.2',
      '192.0.2.1:5000': '192.0.2.1',
      '::FFFF:c000:201': '192.0.2.1',
      '[2001:DB8:0::1]:443': '2001:db8::1',
      'fe80::1%eth0': 'fe80::1',
      '192.0.2.1, unknown, 10.0.0.1': '10.0.0.1',
      '192.0.2.999': '127.0.0.1',
      '': '127.0.0.1',
    };
    const seen = {};
    for (const header of Object.keys(expected)) seen[header] = await addressSeen(issuer, header);
    expect(seen).toEqual(expected);
  });
});
