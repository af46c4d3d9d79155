import { tokenCheck } from '../support/checks.js';
import { counted, progress } from '../support/figures.js';
import { MACHINE, loadRun } from '../support/load.js';
import { addClients, addSignIns, addUsers, numbered } from '../support/records.js';
import { FEWEST_TOKENS, refreshRun } from '../support/refresh.js';
import { atLeast } from '../support/targets.js';
import { inTurns } from '../support/turns.js';

/** There is one client, and one user, for this many refresh tokens. */
const TOKENS_EACH = 100;
/** More than a run gets through, so that each refresh meets a record which has not been read yet. */
const TOKENS_A_SECOND = 5000;

async function issuerWith(servers, count, { perRun, rounds }) {
  const holders = Math.ceil(count / TOKENS_EACH);
  const title = `${counted(holders)} clients, ${counted(count)} refresh tokens`;
  progress(`  storing ${title}`);
  const server = await servers.issuant('SQLite', async (parts) => {
    const userIds = await addUsers(parts, numbered('user', holders));
    const tokens = await addSignIns(parts, { count, userIds, wanted: perRun * (rounds + 1) });
    return { tokens, clients: await addClients(parts, holders) };
  });
  const { tokens, clients } = server.filled;
  return {
    title,
    machine: loadRun(server, { body: MACHINE, clients, check: tokenCheck(server) }),
    refresh: refreshRun(server, (round) => tokens.slice(round * perRun, (round + 1) * perRun)),
  };
}

export async function muchData(servers, pace) {
  const { seconds, rounds } = pace;
  const tenth = Math.max(Math.ceil(pace.tokens / 10), FEWEST_TOKENS * (rounds + 1));
  const perRun = Math.min(TOKENS_A_SECOND * seconds, Math.floor(tenth / (rounds + 1)));
  const little = await issuerWith(servers, tenth, { perRun, rounds });
  const much = await issuerWith(servers, tenth * 10, { perRun, rounds });

  async function row(label, kind) {
    const results = await inTurns({ little: little[kind], much: much[kind] }, pace);
    return [label, results.little.rate, results.much.rate, results.much.rate / results.little.rate];
  }
  const rows = [await row('Client credentials', 'machine'), await row('Refresh', 'refresh')];
  return {
    head: ['SQLite, a second', little.title, much.title, 'Ratio'],
    rows,
    targets: rows.map(([label, , , ratio]) => atLeast(`${label}, to a tenth of the data`, ratio, 0.9)),
  };
}
