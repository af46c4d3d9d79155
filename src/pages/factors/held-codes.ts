// New recovery codes wait in a sealed cookie until the person has saved them, so a reload neither loses nor renews them.
import { seal, unseal } from '../../keys/sealing.js';
import { setPageCookie } from '../cookies.js';
import type { PageParts } from '../parts.js';
import type { Context } from '../turn.js';

const COOKIE = 'issuant_codes';
const SECONDS = 30 * 60;
const PURPOSE = 'held-recovery-codes';

export interface HeldCodes {
  codes: string[];
  username: string;
  /** Where the finished sign-in goes on. */
  location: string;
}

const pathOf = (ctx: Context): string => `/interaction/${ctx.params.id}`;

export function holdCodes(ctx: Context, { config, keys, clock }: PageParts, held: HeldCodes): void {
  const value = seal(keys.secret(PURPOSE), pathOf(ctx), JSON.stringify({ ...held, until: clock() + SECONDS * 1000 }));
  setPageCookie(ctx, config.issuer, { name: COOKIE, value, path: pathOf(ctx), seconds: SECONDS });
}

export function findHeldCodes(ctx: Context, { keys, clock }: PageParts): HeldCodes | undefined {
  const sealed = ctx.cookies.get(COOKIE);
  const text = sealed && unseal(keys.secret(PURPOSE), pathOf(ctx), sealed);
  if (!text) return undefined;
  const held = JSON.parse(text) as HeldCodes & { until: number }; // Sealed by holdCodes.
  return clock() < held.until ? held : undefined;
}

export function dropHeldCodes(ctx: Context, { config }: PageParts): void {
  setPageCookie(ctx, config.issuer, { name: COOKIE, value: '', path: pathOf(ctx), seconds: 0 });
}
