import { checkRotation, demand, tokenCheck } from './checks.js';
import { loadRun, post, send } from './load.js';

const REFRESH = 'grant_type=refresh_token&refresh_token=';

/** More than wrk has connections, so that no request waits for a successor. */
export const FEWEST_TOKENS = 40;

/** It goes back two tokens, as the last one may be repeated for a while. */
async function checkReplay(server, first) {
  const { refresh_token: second } = await post(server, REFRESH + first);
  await post(server, REFRESH + second);
  const { error } = await (await send(server, REFRESH + first)).json();
  demand(error === 'invalid_grant', `${server.url} accepts a used refresh token`);
}

/** A run for `inTurns`. `tokensFor(round)` gives unused refresh tokens, since wrk stops with some successors unread. */
export const refreshRun = (server, tokensFor) => async (seconds, round) => {
  const [spare, ...tokens] = await tokensFor(round);
  // Before the load, since stock's store keeps only its latest records.
  if (round === 0) await checkReplay(server, spare);
  async function check(answers) {
    await tokenCheck(server)(answers);
    checkRotation(tokens, answers);
  }
  return loadRun(server, { body: REFRESH, tokens, check })(seconds, round);
};
