import type { Server, ServerResponse } from 'node:http';
import { Server as NetServer, type Socket } from 'node:net';

const DEADLINE_MS = 10_000;
const SWEEP_MS = 20;

/**
 * Gives a function that stops accepting, lets the requests in flight finish, and resolves when no connection is left.
 * An idle connection is kept for `lingerMs`, since its client may be sending a request at this very moment.
 */
export function drainable(server: Server): (lingerMs: number) => Promise<void> {
  const sockets = new Set<Socket>();
  let draining = false;
  server.on('connection', (socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
  });
  server.on('request', (_req, res: ServerResponse) => {
    if (draining) res.setHeader('Connection', 'close');
  });

  return async (lingerMs) => {
    draining = true;
    const started = performance.now();
    const sweep = setInterval(() => {
      const waited = performance.now() - started;
      if (waited < lingerMs) return;
      server.closeIdleConnections();
      // Node does not count as idle a connection that has sent nothing yet, such as one that a browser opens ahead.
      for (const socket of sockets) if (socket.bytesRead === 0 || waited > DEADLINE_MS) socket.destroy();
      if (waited > DEADLINE_MS) server.closeAllConnections();
    }, SWEEP_MS);
    // The HTTP server's own close() would drop the idle connections at once, so it comes second, to stop its timers.
    await new Promise((resolve) => NetServer.prototype.close.call(server, resolve));
    server.close();
    clearInterval(sweep);
  };
}
