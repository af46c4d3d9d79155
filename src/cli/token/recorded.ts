// list, print, remove and clear.
import { createInterface } from 'node:readline';
import { ConfigError, IssuantError } from '../../config/errors.js';
import type { KeyRing } from '../../keys/key-ring.js';
import { developmentTokensIn, signingObstacle, type DevelopmentToken } from '../../tokens/development-tokens.js';
import { signJwt } from '../../tokens/signature.js';
import type { Invocation } from '../invocation.js';
import { withKeyRing, withStore, type OpenedStore } from '../opened-store.js';
import { describe, summaryOf, tabulate, type Summary } from './summary.js';

type Signer = OpenedStore & { ring: KeyRing };

const SHORTEST_ID = 4;
const STILL_ACCEPTED = 'An API that checks only the signature accepts a removed token until it expires.';

const counted = ({ length }: readonly unknown[]): string => `${length} token${length === 1 ? '' : 's'}`;
const unsigned = ({ id }: DevelopmentToken, obstacle: string): string =>
  `The token ${id} cannot be shown: ${obstacle}.`;

async function find({ store }: OpenedStore, id: string): Promise<DevelopmentToken> {
  const start = id.trim().toLowerCase();
  if (start.length < SHORTEST_ID) throw new ConfigError([`Give at least ${SHORTEST_ID} characters of the id.`]);
  const [token, another] = (await developmentTokensIn(store).list()).filter((one) => one.id.startsWith(start));
  if (another) throw new ConfigError(['Several ids start like that. Give more of it.']);
  // The argument is left out: people pass the token itself in its place.
  if (!token) throw new IssuantError('token_unknown', 'No token has that id. `issuant token list` shows them.');
  return token;
}

/** RS256 is deterministic, so until the key is rotated this is the first value again. */
async function signAgain(
  { ring }: Signer,
  { note }: Invocation,
  token: DevelopmentToken,
): Promise<{ value: string; kid: string }> {
  const { signing } = ring.current();
  if (signing.kid !== token.kid) {
    await ring.keepPublishedUntil(signing.kid, token.claims.exp * 1000);
    note(`The key of ${token.id} has been rotated out. This copy has the same claims, signed with the current key.`);
  }
  return { value: await signJwt(signing, token.typ, token.claims), kid: signing.kid };
}

export async function listTokens({ showTokens = false }, invocation: Invocation): Promise<void> {
  const { result, note, json, bareToken } = invocation;

  async function valueOf(signer: Signer, token: DevelopmentToken): Promise<string | undefined> {
    const obstacle = signingObstacle(signer.config, signer.ring.current(), token);
    if (!obstacle) return (await signAgain(signer, invocation, token)).value;
    note(unsigned(token, obstacle));
    return undefined;
  }

  async function summarize({ config, store, clock }: OpenedStore, signer?: Signer): Promise<Summary[]> {
    const summaries: Summary[] = [];
    for (const token of await developmentTokensIn(store).list()) {
      summaries.push(summaryOf(config, token, clock(), signer && (await valueOf(signer, token))));
    }
    return summaries;
  }

  const tokens = await (showTokens || bareToken
    ? withKeyRing(invocation, (signer) => summarize(signer, signer))
    : withStore(invocation, summarize));
  if (tokens.length === 0 && !json) return note('There are no tokens. `issuant token create` makes one.');
  result({ tokens }, bareToken ? tokens.flatMap(({ token }) => token ?? []).join('\n') : tabulate(tokens, showTokens));
}

export function printToken(id: string, { showAll = false }, invocation: Invocation): Promise<void> {
  return withKeyRing(invocation, async (signer) => {
    const { config, ring, clock } = signer;
    const token = await find(signer, id);
    const obstacle = signingObstacle(config, ring.current(), token);
    if (obstacle) throw new IssuantError('token_unsignable', unsigned(token, obstacle));
    const { value, kid } = await signAgain(signer, invocation, token);
    const summary = summaryOf(config, token, clock(), value);
    const [header, payload] = [{ alg: 'RS256', typ: token.typ, kid }, token.claims];
    invocation.result(
      showAll ? { ...summary, header, payload } : summary,
      invocation.bareToken ? value : describe(summary, showAll ? { Header: header, Payload: payload } : {}),
    );
  });
}

async function remove(
  { store, audit }: OpenedStore,
  { result, note }: Invocation,
  tokens: DevelopmentToken[],
): Promise<void> {
  for (const { id } of tokens) {
    await developmentTokensIn(store).remove(id);
    audit({ event: 'development_token', change: 'removed', tokenId: id });
  }
  result({ removed: tokens.map(({ id }) => id) }, `Removed ${counted(tokens)}.`);
  if (tokens.length > 0) note(STILL_ACCEPTED);
}

export function removeToken(id: string, invocation: Invocation): Promise<void> {
  return withStore(invocation, async (opened) => remove(opened, invocation, [await find(opened, id)]));
}

async function confirm(question: string): Promise<void> {
  if (!process.stdin.isTTY)
    throw new ConfigError(['There is no terminal to ask on. Add --force to remove all tokens.']);
  const terminal = createInterface({ input: process.stdin, output: process.stderr, prompt: `${question} [y/N] ` });
  terminal.prompt();
  const answer = await terminal[Symbol.asyncIterator]().next();
  terminal.close();
  if (answer.done || !/^y(es)?$/i.test(answer.value.trim()))
    throw new IssuantError('cancelled', 'Nothing was removed.');
}

export function clearTokens({ force = false }, invocation: Invocation): Promise<void> {
  return withStore(invocation, async (opened) => {
    const tokens = await developmentTokensIn(opened.store).list();
    if (!force && tokens.length > 0) await confirm(`Remove ${counted(tokens)}?`);
    await remove(opened, invocation, tokens);
  });
}
