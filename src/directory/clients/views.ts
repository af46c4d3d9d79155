import { resolveClient } from '../../config/clients.js';
import type { Client, Lifetimes } from '../../config/model.js';
import type { Entry } from '../../store/store.js';
import { digest } from '../digest.js';
import type { ClientRecord } from './records.js';
import { sentenceOf, type Verdict } from './rules.js';
import { clientViewSchema, type ClientView } from './schemas.js';

function durationText(seconds: number): string {
  const parts = { d: seconds / 86_400, h: (seconds / 3600) % 24, m: (seconds / 60) % 60, s: seconds % 60 };
  const written = Object.entries(parts).map(([unit, count]) => (count >= 1 ? `${Math.floor(count)}${unit}` : ''));
  return written.join('') || '0s';
}

const iso = (time: number): string => new Date(time).toISOString();

/** The schema drops what it does not name, and so every secret and hash. */
function viewOf(client: Client, facts: Partial<ClientView>): ClientView {
  const { lifetimes, rateLimit } = client;
  return clientViewSchema.parse({
    ...client,
    lifetimes: Object.fromEntries(Object.entries(lifetimes).map(([key, seconds]) => [key, durationText(seconds)])),
    ...(rateLimit && { rateLimit: `${rateLimit.count}/${durationText(rateLimit.window)}` }),
    ...facts,
  });
}

export function declaredView(client: Client): ClientView {
  const view = viewOf(client, { declared: true, version: '' });
  return { ...view, version: digest(JSON.stringify(view)) };
}

export function storedView(
  { id, value, version }: Pick<Entry<ClientRecord>, 'id' | 'value' | 'version'>,
  { client, problems }: Verdict,
  lifetimes: Lifetimes,
  now: number,
): ClientView {
  const overlapEnd = value.secrets[1]?.until ?? 0;
  return viewOf(client ?? resolveClient(id, { type: value.settings.type }, lifetimes), {
    declared: false,
    version,
    createdAt: iso(value.createdAt),
    updatedAt: iso(value.updatedAt),
    ...(overlapEnd > now && { overlapEndsAt: iso(overlapEnd) }),
    ...(problems.length > 0 && { problems: problems.map(sentenceOf) }),
  });
}
