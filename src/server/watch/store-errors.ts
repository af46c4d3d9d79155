import type { Store } from '../../store/store.js';

/** The same store, with each operation that rejects reported by name. */
export function reportingErrors(store: Store, report: (operation: string) => void): Store {
  return new Proxy(store, {
    get(target, name) {
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== 'function') return member;
      return (...parameters: unknown[]): unknown => {
        const result: unknown = Reflect.apply(member, target, parameters);
        if (!(result instanceof Promise)) return result;
        return result.catch((error: unknown) => {
          report(String(name));
          throw error;
        });
      };
    },
  });
}
