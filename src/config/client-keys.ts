// What a client may show in place of a secret: a JWT under its own key, or a token from the platform that it runs on.
import { createPublicKey } from 'node:crypto';
import { z } from 'zod';
import { callbackFault, issuerFault, plainHttpFault } from './addresses.js';
import { text } from './fields.js';
import type { Client, CustomClaims, Json, PublicKeys } from './model.js';
import { below, type Report } from './problems.js';

const MAX_ITEMS = 100;
const MIN_RSA_BITS = 2048;
const CURVES: unknown[] = ['P-256', 'P-384', 'P-521', 'Ed25519'];
// RFC 7518 §6.2.2, §6.3.2 and §6.4.
const PRIVATE_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k'];

const mapping = z.record(z.string(), z.json());
const jwks = z.strictObject({ keys: z.array(mapping).min(1).describe('Public keys, as JWKs.') });

const workload = z.strictObject({
  issuer: text.describe("The iss of the platform's tokens."),
  audience: text.describe('Must be among their aud.'),
  subject: text.describe('Their sub. It may end in *.'),
  claims: mapping.optional().describe('Further claims that must match. A list allows any of its values.'),
  jwks: jwks.optional().describe("The platform's public keys. Default: those that its discovery names."),
});

export const clientKeyFields = {
  jwks: jwks.optional().describe('Its public keys, for private_key_jwt.'),
  jwksUri: text.optional().describe('In place of jwks: where it publishes them.'),
  workloads: z.array(workload).nullish().describe('Platform tokens that authenticate it.'),
};

type DeclaredKeys = z.output<z.ZodObject<typeof clientKeyFields>>;

/** The settings by which this client can authenticate without a secret. */
export function keySettingsOf(client: DeclaredKeys): (keyof DeclaredKeys)[] {
  const given = (['jwks', 'jwksUri'] as const).filter((key) => client[key] !== undefined);
  return client.workloads?.length ? [...given, 'workloads'] : given;
}

export function resolveClientKeys(client: DeclaredKeys): Pick<Client, keyof DeclaredKeys> {
  return {
    ...(client.jwks && { jwks: client.jwks }),
    ...(client.jwksUri && { jwksUri: client.jwksUri }),
    ...(client.workloads?.length && { workloads: client.workloads }),
  };
}

export function checkClientKeys(client: DeclaredKeys, development: boolean, report: Report): void {
  const { jwksUri } = client;
  checkKeySet(client.jwks, below(report, 'jwks'));
  if (jwksUri !== undefined) {
    report(['jwksUri'], callbackFault(jwksUri) ?? plainHttpFault(new URL(jwksUri), development));
    if (client.jwks) report(['jwksUri'], 'cannot stand beside jwks. Keep one.');
  }
  report(['workloads'], countFault(client.workloads ?? []));
  client.workloads?.forEach(({ issuer, subject, claims = {}, jwks: keys }, index) => {
    const here = below(report, 'workloads', index);
    // With its keys at hand, the issuer is only a name.
    if (!keys) here(['issuer'], issuerFault(issuer, development));
    here(['subject'], subjectFault(subject));
    checkKeySet(keys, below(here, 'jwks'));
    for (const [name, wanted] of Object.entries(claims)) checkWanted(wanted, below(here, 'claims', name));
  });
}

const countFault = (items: unknown[]): string | undefined =>
  items.length > MAX_ITEMS ? `has more than ${MAX_ITEMS} entries.` : undefined;

function subjectFault(subject: string): string | undefined {
  if (subject.trim() === '*') return "cannot be only *, which would let in all of the platform's users.";
  return subject.slice(0, -1).includes('*') ? 'can have a * only at its end.' : undefined;
}

/** An empty condition would either hold for every token or for none. */
function checkWanted(wanted: Json, report: Report): void {
  if (wanted === null || (typeof wanted === 'object' && Object.keys(wanted).length === 0)) {
    report([], 'cannot be empty. Give the value that the token must have.');
  } else if (typeof wanted === 'object') {
    for (const [name, inner] of Object.entries(wanted)) checkWanted(inner, below(report, name));
  }
}

function checkKeySet(set: PublicKeys | undefined, report: Report): void {
  report(['keys'], countFault(set?.keys ?? []));
  set?.keys.forEach((key, index) => report(['keys', index], keyFault(key)));
}

function keyFault(key: CustomClaims): string | undefined {
  if (PRIVATE_MEMBERS.some((name) => name in key)) return 'is a private or a shared key. Give only the public key.';
  if (key.kid !== undefined && typeof key.kid !== 'string') return 'has a kid that is not text. Put it in quotes.';
  try {
    const bits = createPublicKey({ key, format: 'jwk' }).asymmetricKeyDetails?.modulusLength ?? 0;
    if (key.kty === 'RSA' ? bits >= MIN_RSA_BITS : CURVES.includes(key.crv)) return undefined;
    return `must be an RSA key of ${MIN_RSA_BITS} bits or more, or be on ${CURVES.join(', ')}.`;
  } catch {
    return 'is not a public key in JWK form.';
  }
}
