import { parseRedisUrl } from '../../dist/config/redis-url.js';
import { parseStoreLocation, storeFault } from '../../dist/config/store-location.js';

test('reads every part of a Redis URL', () => {
  const sentinels = 'master=main&sentinel=b:1&sentinel=c&sentinelPassword=a+b%26';
  expect(parseRedisUrl(`rediss://app:p%40ss%2F@[::1]/2?prefix=prod:&ca=/ca.pem&${sentinels}`)).toEqual({
    endpoint: { host: '::1', port: 26379 },
    credentials: { username: 'app', password: 'p@ss/' },
    database: 2,
    prefix: 'prod:',
    tls: true,
    caFile: '/ca.pem',
    sentinel: {
      master: 'main',
      others: [
        { host: 'b', port: 1 },
        { host: 'c', port: 26379 },
      ],
      credentials: { password: 'a+b&' },
    },
  });
});

test("finds a relative CA file from the configuration's folder", () => {
  const { url } = parseStoreLocation('rediss://redis?prefix=a&ca=tls/ca.pem', '/etc/a & b');
  expect(parseRedisUrl(url)).toMatchObject({ caFile: '/etc/a & b/tls/ca.pem', prefix: 'a', endpoint: { port: 6379 } });
});

test.each([
  ['redis://:hunter2@redis?keyPrefix=a', 'unknown option'],
  ['redis://redis?hunter2', 'unknown option'],
  ['redis://app:12?hunter2@redis', '%3F'],
  ['redis://app:12/hunter2@redis', '%2F'],
  ['redis://:hunter2%@redis', '%25'],
  ['redis://redis/hunter2', 'database number'],
  ['redis://redis?ca=ca.pem', 'rediss://'],
  ['redis://redis?prefix=a*', 'prefix of up to 64'],
  ['redis://redis?prefix=', 'no value'],
  ['redis://redis?prefix=a&prefix=b', 'twice'],
  ['redis://redis?sentinelPassword=hunter2', 'option master'],
  ['redis://redis?master=main&sentinel=a:1,b:2', 'HOST:PORT'],
])('refuses %s without quoting it', (url, words) => {
  expect(storeFault(url)).toContain(words);
  expect(storeFault(url)).not.toContain('hunter2');
});
