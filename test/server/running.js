import { writeFile } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';

export const SECRET = 'a-secret-of-good-length';
export const machine = { type: 'machine', secret: SECRET, scopes: ['orders:read'] };
export const settings = (more) =>
  JSON.stringify({ apis: { orders: { scopes: ['orders:read'] } }, clients: { billing: machine }, ...more });

export async function eventually(condition) {
  for (let attempt = 0; attempt < 800; attempt++) {
    const found = await condition();
    if (found) return found;
    await setTimeout(25);
  }
  throw new Error(`It never came true: ${condition}`);
}

/** `issuant serve` in a workspace, with what these suites do to it. */
export async function serveWith(workspace, declared, options) {
  const space = await workspace({ 'issuant.json': settings(declared) });
  const server = await space.serve(options);
  const logs = () => server.output.stdout.split('\n').slice(0, -1).map(JSON.parse);
  const logged = (text) => logs().filter(({ msg }) => msg.includes(text));
  const { pid } = await eventually(() => logged('listening')[0]);

  async function tokenStatus(client_id, headers) {
    const body = new URLSearchParams({ grant_type: 'client_credentials', client_id, client_secret: SECRET });
    const response = await fetch(`http://127.0.0.1:${server.port}/oauth/token`, { method: 'POST', body, headers });
    await response.arrayBuffer();
    return response.status;
  }

  const write = (text) => writeFile(space.path('issuant.json'), text);
  return {
    ...server,
    pid,
    logs,
    logged,
    tokenStatus,
    write,
    /** Resolves to the log line that says how the reload went. */
    async reloadWith(text) {
      const outcomes = () => logs().filter(({ msg }) => /configuration (reloaded|was refused)/.test(msg));
      const before = outcomes().length;
      await write(text);
      process.kill(pid, 'SIGHUP');
      return eventually(() => outcomes()[before]);
    },
    /** The distinct statuses that `billing` got while `action` ran. */
    async underLoad(action) {
      const statuses = new Set();
      let done = false;
      const loops = [1, 2, 3].map(async () => {
        while (!done) statuses.add(await tokenStatus('billing').catch((error) => String(error.cause)));
      });
      await action().finally(() => (done = true));
      await Promise.all(loops);
      return [...statuses];
    },
  };
}
