import { isObject, parsedJson, type Cell, type Fault, type Row } from './row.js';

const TRUE = new Set(['true', 't', '1', 'yes', 'y', 'wahr', 'vrai', 'verdadero', 'verdadeiro', 'vero', 'waar']);
const FALSE = new Set(['false', 'f', '0', 'no', 'n', 'falsch', 'faux', 'falso', 'onwaar']);

type Keys = readonly string[];

/** Takes typed values out of a row, and gathers what is wrong with them. No message holds a value. */
export class RowReader {
  readonly faults: Fault[];
  /** Each finishes a sentence that starts with a number of users. */
  readonly warnings = new Set<string>();
  private readonly taken = new Set<string>();

  constructor(private readonly row: Row) {
    this.faults = [...row.faults];
  }

  has(...keys: string[]): boolean {
    return keys.some((key) => this.row.cells.has(key));
  }

  peek(key: string): unknown {
    return this.row.cells.get(key)?.value;
  }

  columnOf(keys: Keys): string | undefined {
    const cells = keys.flatMap((key) => this.row.cells.get(key) ?? []);
    return (cells.find(({ value }) => value !== undefined) ?? cells[0])?.column;
  }

  fault(keys: Keys, message: string): undefined {
    this.faults.push({ column: this.columnOf(keys), message });
    return undefined;
  }

  ignore(keys: Keys): void {
    for (const key of keys) this.taken.add(key);
  }

  /** The filled cells that nothing has asked for. */
  rest(): Cell[] {
    return [...this.row.cells].flatMap(([key, cell]) => (cell.value === undefined || this.taken.has(key) ? [] : cell));
  }

  value(keys: Keys): unknown {
    let found: Cell | undefined;
    for (const key of keys) {
      const cell = this.row.cells.get(key);
      if (cell?.value === undefined) continue;
      this.taken.add(key);
      found ??= cell;
      if (cell.value !== found.value) this.fault([key], `means the same as ${found.column}, and differs. Keep one.`);
    }
    return found?.value;
  }

  text(keys: Keys): string | undefined {
    const value = this.value(keys);
    if (value === undefined || typeof value === 'string') return value;
    if (typeof value === 'number' && Number.isSafeInteger(value)) return String(value);
    return this.fault(keys, 'must be text, in quotes.');
  }

  flag(keys: Keys): boolean | undefined {
    const value = this.value(keys);
    if (value === undefined || typeof value === 'boolean') return value;
    const word = typeof value === 'string' || typeof value === 'number' ? String(value).trim().toLowerCase() : '';
    return TRUE.has(word) || (FALSE.has(word) ? false : this.fault(keys, 'must be true or false, or 1 or 0.'));
  }

  /** A JSON list, or text with commas, semicolons or bars between the items. */
  list(keys: Keys): string[] {
    const value = this.value(keys) ?? [];
    if (typeof value === 'string' && !value.startsWith('[')) {
      return value.split(/[,;|\r\n]/).flatMap((item) => item.trim() || []);
    }
    const items = typeof value === 'string' ? parsedJson(value) : value;
    if (Array.isArray(items) && items.every((item) => typeof item === 'string')) return items;
    return this.fault(keys, 'must be a list of names, such as admin;editor or ["admin","editor"].') ?? [];
  }

  object(keys: Keys): Record<string, unknown> {
    const value = this.value(keys) ?? {};
    const object = typeof value === 'string' ? parsedJson(value) : value;
    return isObject(object) ? object : (this.fault(keys, 'must be a JSON object.') ?? {});
  }

  objects(keys: Keys): Record<string, unknown>[] {
    const value = this.value(keys) ?? [];
    return Array.isArray(value) && value.every(isObject)
      ? value
      : (this.fault(keys, 'must be a list of objects.') ?? []);
  }
}
