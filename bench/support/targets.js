import { table } from './figures.js';

const target = (words, holds) => (name, measured, bound) => ({
  name,
  target: `${words} ${bound}`,
  measured,
  met: holds(measured, bound),
});

export const atLeast = target('at least', (measured, bound) => measured >= bound);
export const atMost = target('at most', (measured, bound) => measured <= bound);
export const above = target('above', (measured, bound) => measured > bound);
export const under = target('under', (measured, bound) => measured < bound);

export const targetTable = (targets) =>
  table(
    ['Measure', 'Target', 'Measured', 'Met'],
    targets.map(({ name, target, measured, met }) => [name, target, measured, met ? 'yes' : 'no']),
  );
