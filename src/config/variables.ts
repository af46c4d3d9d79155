import { MAX_DEPTH, MAX_VALUES } from './limits.js';
import type { Environment } from './model.js';
import type { Path, Report } from './problems.js';

const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w*)(?::-((?:(?!\$\{)[^}])*))?\})?/g;

export function isMapping(value: unknown): value is Record<PropertyKey, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** A copy of `input` with `${NAME}` and `${NAME:-default}` replaced in its values. `$${` stands for a literal `${`. */
export function expandVariables(input: unknown, env: Environment, reject: Report): unknown {
  let values = 0;

  function copy(value: unknown, path: Path): unknown {
    if (++values > MAX_VALUES) {
      reject([], `has more than ${MAX_VALUES} values.`);
      return null;
    }
    if (path.length > MAX_DEPTH) {
      reject(path.slice(0, 2), `is nested more than ${MAX_DEPTH} levels deep, or contains itself.`);
      return null;
    }
    if (typeof value === 'string') return expandText(value, path);
    if (Array.isArray(value)) return value.map((item, index) => copy(item, [...path, index]));
    if (!isMapping(value)) return value;
    if (Object.hasOwn(value, '__proto__')) reject([...path, '__proto__'], 'cannot be used as a name.');
    const entries = Object.entries(value).filter(([key, item]) => key !== '__proto__' && item !== undefined);
    return Object.fromEntries(entries.map(([key, item]) => [key, copy(item, [...path, key])]));
  }

  function expandText(text: string, path: Path): string {
    const unset = new Set<string>();
    const expanded = text.replace(REFERENCE, (match, name?: string, fallback?: string) => {
      if (match === '$${') return '${';
      if (name === undefined) {
        reject(path, 'has a ${ that starts neither ${NAME} nor ${NAME:-default}. Write $${ for a literal ${.');
        return match;
      }
      const value = Object.hasOwn(env, name) ? env[name] : undefined;
      if (fallback !== undefined && !value) return fallback;
      if (value === undefined) unset.add(name);
      return value ?? match;
    });
    if (unset.size > 0) {
      const which = unset.size > 1 ? 'which are not set. Set them' : 'which is not set. Set it';
      reject(path, `needs ${[...unset].join(' and ')}, ${which} in the environment or in .env.`);
    }
    return expanded;
  }

  return copy(input, []);
}
