import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** A loopback server for the enclosing block, which notes what it gets. A test may replace `answer`. */
export function setUpReceiver() {
  const receiver = {
    reset() {
      Object.assign(receiver, { requests: [], connections: 0, answer: (res) => res.end() });
    },
  };
  const server = createServer(async (req, res) => {
    const request = { method: req.method, path: req.url, headers: req.headers, body: await text(req) };
    receiver.requests.push(request);
    receiver.answer(res, request);
  }).on('connection', () => receiver.connections++);

  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    receiver.url = (path, host = '127.0.0.1') => `http://${host}:${server.address().port}${path}`;
  });
  beforeEach(receiver.reset);
  afterAll(() => server.close().closeAllConnections());
  return receiver;
}
