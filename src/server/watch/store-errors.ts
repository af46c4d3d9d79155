import type { Store } from '../../store/store.js';

/** The same store, with each operation that rejects reported by name. Stores are plain objects of functions. */
export function reportingErrors(store: Store, report: (operation: string) => void): Store {
  const observed = { ...store };
  for (const [name, member] of Object.entries<unknown>({ ...store })) {
    if (typeof member !== 'function') continue;
    const failed = (error: unknown): never => {
      report(name);
      throw error;
    };
    Reflect.set(observed, name, (...parameters: unknown[]): unknown => {
      const result: unknown = Reflect.apply(member, store, parameters);
      return result instanceof Promise ? result.catch(failed) : result;
    });
  }
  return observed;
}
