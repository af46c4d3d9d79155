import { z } from 'zod';
import { nearest } from './nearest.js';
import type { Path, Problems } from './problems.js';
import { isMapping } from './variables.js';

const KINDS: Record<string, string> = {
  string: 'text',
  array: 'a list, such as [a, b]',
  object: 'a mapping of keys to values',
  record: 'a mapping of names to values',
};

/** Checks keys and types. Gives the parsed value, or reports every mismatch and gives undefined. */
export function checkShape<T>(schema: z.ZodType<T>, data: unknown, problems: Problems): T | undefined {
  const result = schema.safeParse(data, { error: explain });
  for (const issue of result.error?.issues ?? []) {
    if (issue.code !== 'unrecognized_keys') {
      problems.reject(issue.path, issue.message);
      continue;
    }
    const section = valueAt(data, issue.path);
    for (const key of issue.keys) {
      const meant = nearest(key, issue.message.split(', '));
      const advice = meant ? `Did you mean ${meant}?` : `The keys here are ${issue.message}.`;
      problems.reject([...issue.path, key], `is unknown. ${advice}`);
      if (meant && isMapping(section) && !(meant in section)) problems.giveUpOn([...issue.path, meant]);
    }
  }
  return result.data;
}

/** What is left of `data`, which is changed, without the parts that do not fit. The other rules can still check it. */
export function salvage<T>(schema: z.ZodType<T>, data: unknown, problems: Problems): T | undefined {
  for (;;) {
    const result = schema.safeParse(data);
    if (result.success) return result.data;
    const paths = result.error.issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys' ? issue.keys.map((key) => [...issue.path, key]) : [issue.path],
    );
    // A list goes as a whole, since closing a gap would put later items on the wrong line.
    const removals = paths.map((path) => {
      const end = path.findLastIndex((step, index) => typeof step === 'string' && has(data, path.slice(0, index + 1)));
      return path.slice(0, end + 1);
    });
    const removed = removals.filter((path) => remove(data, path));
    if (removed.length === 0) return undefined;
    for (const path of removed) problems.giveUpOn(path);
  }
}

function remove(data: unknown, path: Path): boolean {
  const [parent, key] = [valueAt(data, path.slice(0, -1)), path.at(-1)];
  return key !== undefined && isMapping(parent) && Reflect.deleteProperty(parent, key);
}

function has(data: unknown, path: Path): boolean {
  return valueAt(data, path) !== undefined;
}

function valueAt(data: unknown, path: Path): unknown {
  return path.reduce<unknown>(
    (value, step) =>
      typeof value === 'object' && value && Object.hasOwn(value, step) ? Reflect.get(value, step) : undefined,
    data,
  );
}

/** For unknown keys the message is the list of known ones, from which `checkShape` words one problem for each. */
function explain(issue: z.core.$ZodRawIssue): string {
  const lack = issue.input === undefined ? 'is missing. It ' : issue.input === null ? 'has no value. It ' : '';
  switch (issue.code) {
    case 'unrecognized_keys':
      return issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape).join(', ') : '';
    case 'invalid_type':
      return `${lack}must be ${KINDS[issue.expected] ?? `a ${issue.expected}`}.`;
    case 'invalid_value':
      return `${lack}must be one of ${issue.values.map(String).join(', ')}.`;
    case 'too_small':
      return 'cannot be empty.';
    case 'too_big':
      return `is longer than ${issue.maximum} characters.`;
    default:
      return 'is not a value that is allowed here.';
  }
}
