import { hashPassword } from '../../dist/directory/passwords.js';
import { SCOPE } from '../peers/shared.js';
import { MACHINE, checkTokens, inTurns, load, post } from '../support/load.js';
import { USER } from '../support/servers.js';

const REFRESH = 'grant_type=refresh_token&refresh_token=';
const SIGN_IN = String(new URLSearchParams({ grant_type: 'password', ...USER, scope: `offline_access ${SCOPE}` }));

/** Each run gets sign-ins of its own, since wrk stops with some successors unread. */
export function refreshRun(server, path = '/oauth/token') {
  const signIn = async () => (await post(server, SIGN_IN, { path })).refresh_token;
  return {
    check: () => checkTokens(server, async () => post(server, REFRESH + (await signIn()))),
    run: async (seconds) =>
      load(server, { body: REFRESH, tokens: await Promise.all(Array.from({ length: 40 }, signIn)), seconds }),
  };
}

async function rawHashes(seconds) {
  const started = performance.now();
  let count = 0;
  async function loop() {
    for (; performance.now() - started < seconds * 1000; count++) await hashPassword(USER.password);
  }
  await Promise.all([loop(), loop(), loop(), loop()]);
  return { rate: (count * 1000) / (performance.now() - started) };
}

export async function userTokens(servers, pace) {
  const refreshes = { stock: refreshRun(await servers.peer('stock'), '/sign-in') };
  const runs = { 'Refresh, stock in memory': refreshes.stock.run, 'Raw Argon2id': rawHashes };
  const baselines = {};
  for (const store of ['SQLite', 'Redis']) {
    const server = await servers.issuant(store);
    const token = `token=${(await post(server, SIGN_IN)).access_token}`;
    const path = '/oauth/introspect';
    if (!(await post(server, token, { path })).active) throw new Error('The token to introspect is not active');
    const signIns = (seconds) => load(server, { body: SIGN_IN, seconds });
    const add = (name, run, baseline) => {
      runs[`${name}, ${store}`] = run;
      baselines[`${name}, ${store}`] = baseline;
    };

    refreshes[store] = refreshRun(server);
    add('Refresh', refreshes[store].run, 'Refresh, stock in memory');
    add('Introspection', (seconds) => load(server, { body: token, path, seconds }));
    add('Password sign-in', signIns, 'Raw Argon2id');
    add(
      'Machine tokens during sign-ins',
      async (seconds) => (await Promise.all([load(server, { body: MACHINE, seconds }), signIns(seconds)]))[0],
    );
  }
  for (const { check } of Object.values(refreshes)) await check();

  const results = await inTurns(runs, pace);
  return {
    head: ['Users', 'A second', 'p99 ms', 'To stock, or to raw Argon2id'],
    rows: Object.entries(results).map(([name, { rate, p99 }]) => [
      name,
      rate,
      p99,
      baselines[name] && rate / results[baselines[name]].rate,
    ]),
  };
}
