import { availableParallelism } from 'node:os';
import { hash } from '@node-rs/argon2';
import { ARGON2_COST } from '../../dist/directory/password-hashes.js';
import { SCOPE, USER } from '../peers/shared.js';
import { checkActive, tokenCheck } from '../support/checks.js';
import { MACHINE, loadRun, post } from '../support/load.js';
import { FEWEST_TOKENS, refreshRun } from '../support/refresh.js';
import { atLeast, under } from '../support/targets.js';
import { inTurns, rateOf } from '../support/turns.js';

const SIGN_IN = String(new URLSearchParams({ grant_type: 'password', ...USER, scope: `offline_access ${SCOPE}` }));
const STORES = ['SQLite', 'Redis'];
const [STOCK, RAW] = ['Refresh, stock in memory', 'Raw Argon2id'];

function refreshesAfterSignIns(server, path) {
  const signIn = async () => (await post(server, SIGN_IN, { path })).refresh_token;
  return refreshRun(server, () => Promise.all(Array.from({ length: FEWEST_TOKENS }, signIn)));
}

/** The library alone, at the product's cost, with whichever number of hashes at once is fastest. */
async function rawHashes(seconds) {
  const rates = [];
  for (const atOnce of new Set([2, 4, availableParallelism()])) {
    rates.push((await rateOf(() => hash(USER.password, ARGON2_COST), { seconds, atOnce })).rate);
  }
  return { rate: Math.max(...rates) };
}

function runsOn(server) {
  const machine = loadRun(server, { body: MACHINE, check: tokenCheck(server) });

  async function signIns(...turn) {
    const result = await loadRun(server, { body: SIGN_IN, check: tokenCheck(server) })(...turn);
    // This one queues behind those that wrk left, whose hashes would otherwise slow the next contender.
    await post(server, SIGN_IN);
    return result;
  }

  async function introspection(...turn) {
    const body = `token=${(await post(server, SIGN_IN)).access_token}`;
    return loadRun(server, { body, path: '/oauth/introspect', check: checkActive })(...turn);
  }

  return {
    Refresh: refreshesAfterSignIns(server),
    Introspection: introspection,
    'Password sign-in': signIns,
    'Machine tokens during sign-ins': async (...turn) => (await Promise.all([machine(...turn), signIns(...turn)]))[0],
  };
}

export async function userTokens(servers, pace) {
  const runs = { [STOCK]: refreshesAfterSignIns(await servers.peer('stock'), '/sign-in'), [RAW]: rawHashes };
  for (const store of STORES) {
    for (const [name, run] of Object.entries(runsOn(await servers.issuant(store)))) runs[`${name}, ${store}`] = run;
  }
  const results = await inTurns(runs, pace);

  function ratioOf(name) {
    const baseline = { Refresh: STOCK, 'Password sign-in': RAW }[name.split(',')[0]];
    return baseline && results[name].rate / results[baseline].rate;
  }
  const signInTargets = (store) => [
    atLeast(`Password sign-ins, ${store}, to raw Argon2id`, ratioOf(`Password sign-in, ${store}`), 0.7),
    under(`Machine-token p99 during them, ${store}, ms`, results[`Machine tokens during sign-ins, ${store}`].p99, 100),
  ];
  return {
    head: ['Users', 'A second', 'p99 ms', 'To stock, or to raw Argon2id'],
    rows: Object.entries(results).map(([name, { rate, p99 }]) => [name, rate, p99, ratioOf(name)]),
    targets: [atLeast('Refresh, SQLite, to stock', ratioOf('Refresh, SQLite'), 0.8), ...STORES.flatMap(signInTargets)],
  };
}
