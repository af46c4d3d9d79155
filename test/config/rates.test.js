import { parseConfig } from '../../dist/config/parse.js';

const withRate = (rateLimit) =>
  parseConfig({ clients: { job: { type: 'machine', secret: 'sixteen-letters!', rateLimit } } });

test('a rate is a count and a duration', () => {
  expect(withRate('300/1m30s').clients.get('job').rateLimit).toEqual({ count: 300, window: 90 });
});

test.each(['300', 300, '0/1m', '300/0s', '300/60', '300/m', '1.5/1m'])('%j is no rate', (rate) => {
  expect(() => withRate(rate)).toThrow('rateLimit must be a count and a duration, such as 300/1m.');
});

test('the metrics listener is off until asked for, on loopback by default, and has a port of its own', () => {
  expect(parseConfig({}).metrics).toBeUndefined();
  expect(parseConfig({ metrics: { port: 9100 } }).metrics).toEqual({ host: '127.0.0.1', port: 9100 });
  expect(() => parseConfig({ metrics: { port: 4000 } })).toThrow('metrics.port must differ from listen.port.');
});
