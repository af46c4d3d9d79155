import { parseObject, type JsonObject } from './json.js';

const TIMEOUT_SECONDS = 5;
const MAX_BYTES = 1024 * 1024;

/** `answered` is false when no server spoke at all. */
export type Fetched = { document: JsonObject } | { problem: string; answered: boolean };

async function boundedText(body: AsyncIterable<Uint8Array> | null): Promise<string | undefined> {
  const chunks = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > MAX_BYTES) return undefined;
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

function causeOf(error: unknown): string {
  const cause: unknown = Reflect.get(Object(error), 'cause') ?? error;
  if (Reflect.get(Object(cause), 'name') === 'TimeoutError') return `no full answer within ${TIMEOUT_SECONDS} s`;
  const code: unknown = Reflect.get(Object(cause), 'code');
  return typeof code === 'string' ? code : String(cause);
}

/** One GET, bounded in time and size. Like the guard, it follows no redirect. */
export async function fetchJson(url: string): Promise<Fetched> {
  let answered = false;
  try {
    const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
    const response = await fetch(url, { signal, redirect: 'manual', headers: { accept: 'application/json' } });
    answered = true;
    if (response.status !== 200) {
      await response.body?.cancel();
      const redirect = response.headers.has('location') ? ', a redirect, which is not followed' : '';
      return { answered, problem: `answers ${response.status}${redirect}` };
    }
    const text = await boundedText(response.body);
    if (text === undefined) return { answered, problem: 'answers with more than the limit of 1 MiB' };
    const document = parseObject(text);
    return document ? { document } : { answered, problem: 'does not answer with a JSON object' };
  } catch (error) {
    return { answered, problem: `is unreachable (${causeOf(error)})` };
  }
}
