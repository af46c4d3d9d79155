/** The steps that an API takes, in order. The names are part of `--output json`. */
export const STEPS = [
  'format',
  'type',
  'algorithm',
  'discovery',
  'issuer',
  'key',
  'signature',
  'lifetime',
  'audience',
  'policy',
  'revocation',
] as const;

export type Step = (typeof STEPS)[number];

/** `unchecked` is a step that an API needs and that could not be taken. `skipped` is one that nothing asks for. */
export interface Finding {
  step: Step;
  status: 'ok' | 'failed' | 'unchecked' | 'skipped';
  code: string | null;
  message: string;
  fix: string | null;
}

export function passed(step: Step, message: string): Finding {
  return { step, status: 'ok', code: null, message, fix: null };
}

export function failed(step: Step, code: string, message: string, fix: string): Finding {
  return { step, status: 'failed', code, message, fix };
}

export function unchecked(step: Step, message: string, fix?: string): Finding {
  return { step, status: 'unchecked', code: null, message, fix: fix ?? null };
}

export function skipped(step: Step, message: string): Finding {
  return { step, status: 'skipped', code: null, message, fix: null };
}

const MAX_QUOTED = 300;

/** A value of the token or of a server, inside a message. */
export function quote(value: unknown): string {
  const json = value === undefined ? 'missing' : JSON.stringify(value);
  return json.length > MAX_QUOTED ? `${json.slice(0, MAX_QUOTED)}…` : json;
}
