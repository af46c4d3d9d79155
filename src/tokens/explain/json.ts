import { isRecord } from '../../guard/claims.js';

export type JsonObject = Record<string, unknown>;

export const MAX_DEPTH = 64;

function fits(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return depth > 0 && Object.values(value).every((inner) => fits(inner, depth - 1));
}

/** Undefined unless the text is a JSON object that is shallow enough to be printed. */
export function parseObject(text: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isRecord(value) && fits(value, MAX_DEPTH) ? value : undefined;
  } catch {
    return undefined;
  }
}
