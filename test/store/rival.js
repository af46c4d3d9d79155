// A second process on the same store. See `race` in fixtures.js.
import { openKeyRing } from '../../dist/keys/key-ring.js';
import { collection } from '../../dist/store/collection.js';
import { openStore } from '../../dist/store/open.js';

const tasks = {
  async write(store, { rounds }) {
    const records = collection(store, 'race');
    const won = [];
    await records.create('total', 0);
    for (let round = 0; round < rounds; round++) {
      if (await records.create(`prize-${round}`, process.pid)) won.push(round);
      await records.update('total', (total) => ({ value: total + 1 }));
      await store.increment('laps', 1, 3_600_000);
    }
    return won;
  },

  async overfill(store) {
    const records = collection(store, 'note');
    await records.put('before', 1);
    const failure = await records.put('large', 'x'.repeat(3_000_000)).catch((error) => error.code);
    await records.put('after', 2);
    return failure;
  },

  async openKeys(store, { location, directory }) {
    const config = { store: location, keys: { directory } };
    const keys = (await openKeyRing({ store, config, env: {}, clock: Date.now })).current();
    return [...keys.published.map(({ kid }) => kid), keys.secret('cookies').toString('hex')];
  },
};

process.once('message', async ({ task, input }) => {
  process.send(await tasks[task](await openStore(input.location, { clock: Date.now }), input));
});
process.send('ready');
