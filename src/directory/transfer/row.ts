export const MAX_ROW_CHARACTERS = 1024 * 1024;

export interface Fault {
  /** As the file spells it. Absent for a fault of the whole row. */
  column?: string;
  message: string;
}

export interface Cell {
  column: string;
  /** Undefined if the cell is empty. */
  value: unknown;
}

/** One user, as any of the formats holds it. */
export interface Row {
  /** The row of a CSV file as a spreadsheet counts, the line of JSON Lines, or the place in a JSON list. */
  number: number;
  /** By `columnKey`. */
  cells: Map<string, Cell>;
  faults: Fault[];
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Undefined if it is not JSON. The parser's own message would quote the text, which may hold a password. */
export function parsedJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function brokenRow(number: number, message: string): Row {
  return { number, cells: new Map(), faults: [{ message }] };
}
