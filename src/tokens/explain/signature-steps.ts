import { compactVerify, createLocalJWKSet, errors, type JWK } from 'jose';
import { ALGORITHMS } from '../../guard/token-kind.js';
import { failed, passed, quote, unchecked, type Finding } from './finding.js';
import type { JsonObject } from './json.js';
import type { OwnRecords } from './own-records.js';

const NO_SIGNATURE_CHECK = 'The signature is unchecked.';

export function checkAlgorithm({ alg }: JsonObject): Finding {
  const fix = 'Get the token from an issuer that signs with a private key, such as with RS256.';
  const name = typeof alg === 'string' ? alg : '';
  if (ALGORITHMS.some((known) => known === name)) return passed('algorithm', `${name} is asymmetric.`);
  if (/^none$/i.test(name)) return failed('algorithm', 'unsigned', 'It is not signed: alg is none.', fix);
  if (/^HS\d{3}$/.test(name)) {
    return failed('algorithm', 'symmetric', `${name} is symmetric: whoever can check the token can forge one.`, fix);
  }
  return failed(
    'algorithm',
    'unknown_algorithm',
    `The alg is ${quote(alg)}, not one of ${ALGORITHMS.join(', ')}.`,
    fix,
  );
}

function missingKey({ kid, alg }: JsonObject, keys: JWK[], withdrawn?: OwnRecords['withdrawn']): Finding {
  const gone = typeof kid === 'string' ? withdrawn?.get(kid) : undefined;
  if (gone) {
    const message = `The key ${quote(kid)} is ${gone.state}, and unpublished since ${new Date(gone.since).toISOString()}.`;
    return failed('key', `key_${gone.state}`, message, 'Get a new token, which the current key will sign.');
  }
  const kids = quote(keys.map((key) => key.kid));
  const message = `No published key fits kid ${quote(kid)} and alg ${quote(alg)}. The issuer has ${kids}.`;
  const fix =
    'Get a new token from this issuer. This one is from another, from before a reset, or of a key long retired.';
  return failed('key', 'key_unknown', message, fix);
}

/** The steps `key` and `signature`. Keys come from `keys` alone, never from the token's jwk, jku or x5u. */
export async function checkSignature(
  token: string,
  header: JsonObject,
  keys: JWK[] | undefined,
  withdrawn?: OwnRecords['withdrawn'],
): Promise<Finding[]> {
  const notChecked = unchecked('signature', NO_SIGNATURE_CHECK);
  if (!keys) return [unchecked('key', 'There are no keys to look in.'), notChecked];
  if (checkAlgorithm(header).status !== 'ok') return [unchecked('key', 'No key fits that algorithm.'), notChecked];
  const found = passed('key', 'The issuer publishes its key.');
  try {
    await compactVerify(token, createLocalJWKSet({ keys }), { algorithms: ALGORITHMS });
    return [found, passed('signature', 'The signature is right.')];
  } catch (error) {
    if (error instanceof errors.JWKSNoMatchingKey) return [missingKey(header, keys, withdrawn), notChecked];
    if (error instanceof errors.JWKSMultipleMatchingKeys) {
      const fix = 'The issuer must give each key its own kid, and name it in the token.';
      return [failed('key', 'key_ambiguous', 'Several published keys fit the token.', fix), notChecked];
    }
    const message =
      error instanceof errors.JWSSignatureVerificationFailed
        ? 'Bad signature: the token was changed or cut short, or another key signed it.'
        : `The signature cannot be verified: ${quote(String(error))}.`;
    return [found, failed('signature', 'bad_signature', message, 'Copy the whole token again, or get a new one.')];
  }
}
