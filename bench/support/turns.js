import { median, progress } from './figures.js';

/**
 * Warms each up, then runs them in turns, so that drift falls on all alike. Gives each one's medians. A run gets its
 * seconds and the number of the round, where 0 is the warm-up, and resolves to its figures by name.
 */
export async function inTurns(runs, { seconds, rounds }) {
  const results = Object.fromEntries(Object.keys(runs).map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    progress(round === 0 ? '  warm-up' : `  round ${round} of ${rounds}`);
    for (const [name, run] of Object.entries(runs)) {
      const result = await run(seconds, round);
      if (round > 0) results[name].push(result);
    }
  }
  const medians = (list) =>
    Object.fromEntries(Object.keys(list[0]).map((figure) => [figure, median(list.map((result) => result[figure]))]));
  return Object.fromEntries(Object.entries(results).map(([name, list]) => [name, medians(list)]));
}

/** How often a second `action` runs in this process, with `atOnce` calls in flight. */
export async function rateOf(action, { seconds, atOnce = 1 }) {
  const started = performance.now();
  let count = 0;
  async function loop() {
    while (performance.now() - started < seconds * 1000) await action(count++);
  }
  await Promise.all(Array.from({ length: atOnce }, loop));
  return { rate: (count * 1000) / (performance.now() - started) };
}
