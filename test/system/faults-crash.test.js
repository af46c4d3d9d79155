import { expect, test } from '@jest/globals';
import { createCluster, eventually, inParallel, outlastGrace, STORES } from './support/cluster.js';

const FAMILIES = 16;
const REFRESHES_BEFORE_KILL = 3;

/** Refreshes until the connection breaks. `family.token` is always the last one received. */
async function refreshUntilCutOff(cluster, family) {
  for (;;) {
    const answer = await cluster.refresh('brief', family.token).catch(() => undefined);
    // On busy cores the store may be slow enough for this, and a client then asks again.
    if (answer?.status === 503) continue;
    if (answer?.status !== 200) return answer?.body ?? 'cut off';
    family.token = answer.body.refresh_token;
    family.refreshes++;
  }
}

async function crashUnderLoad(cluster) {
  const families = [];
  while (families.length < FAMILIES) {
    families.push({ token: (await cluster.signIn('brief')).refresh_token, refreshes: 0 });
  }
  const endings = Promise.all(families.map((family) => refreshUntilCutOff(cluster, family)));
  await eventually(() => expect(families.filter(({ refreshes }) => refreshes < REFRESHES_BEFORE_KILL)).toEqual([]));
  await cluster.kill();
  expect(await endings).toEqual(Array(FAMILIES).fill('cut off'));
  return families.map(({ token }) => token);
}

test.each(STORES)('after kill -9 of every node on %s, each refresh token received still works', async (store) => {
  const cluster = await createCluster(store);
  try {
    await cluster.start(2);
    const keyIds = await cluster.keyIds();
    const tokens = await crashUnderLoad(cluster);
    // Some of the tokens were used up by a request whose answer never left, and the grace does not cover them now.
    await Promise.all([cluster.start(1), outlastGrace()]);

    const answers = await inParallel(FAMILIES, (index) => cluster.refresh('brief', tokens[index]));
    expect(answers.map(({ status }) => status)).toEqual(Array(FAMILIES).fill(200));
    expect(await cluster.keyIds()).toEqual(keyIds);
  } finally {
    await cluster.close();
  }
});
