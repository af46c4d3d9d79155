import { jest } from '@jest/globals';

/** Runs `rival` once, just `before` or `after` the store's first commit that `matches` a change of. */
export function interruptCommit(store, when, matches, rival) {
  const { commit } = store;
  const spy = jest.spyOn(store, 'commit').mockImplementation(async (changes) => {
    if (!changes.some(matches)) return commit(changes);
    spy.mockRestore();
    if (when === 'before') await rival();
    const isDone = await commit(changes);
    if (when === 'after') await rival();
    return isDone;
  });
}
