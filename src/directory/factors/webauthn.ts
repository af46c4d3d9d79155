// Reads and verifies what a browser answers (WebAuthn Level 3 §7). Whatever is malformed or wrong gives undefined.
import { z } from 'zod';
import type { StoredPasskey } from './records.js';

/** Ed25519, ES256 and RS256. */
export const ALGORITHMS = [-8, -7, -257];
const MAX_RESPONSE_LENGTH = 16 * 1024;
/** 1,023 bytes (§7.1). */
const MAX_ID_LENGTH = 1364;
const TRANSPORTS = ['ble', 'hybrid', 'internal', 'nfc', 'smart-card', 'usb'];

export interface Expected {
  expectedChallenge: string;
  expectedOrigin: string;
  expectedRPID: string;
}

export type Credential = Pick<StoredPasskey, 'id' | 'publicKey' | 'counter' | 'transports' | 'verifiesUser'>;

export interface Assertion {
  id: string;
  userHandle?: string;
  /** The counter is the caller's to compare, in the same step in which it is stored. */
  verify(publicKey: string, expected: Expected): Promise<{ counter: number; userVerified: boolean } | undefined>;
}

function parse<T>(schema: z.ZodType<T>, json: string): T | undefined {
  try {
    return schema.safeParse(JSON.parse(json)).data;
  } catch {
    return undefined;
  }
}

const bytes = (): z.ZodString => z.string().regex(/^[\w-]+$/);

/** No page of ours is meant to be framed, and the library does not look at this. */
function isSameOrigin(clientDataJSON: string): boolean {
  const schema = z.object({ crossOrigin: z.literal(false).optional(), topOrigin: z.never().optional() });
  return parse(schema, Buffer.from(clientDataJSON, 'base64url').toString()) !== undefined;
}

interface Answer<T> {
  id: string;
  rawId: string;
  type: 'public-key';
  response: T;
  clientExtensionResults: Record<string, never>;
}

function readAnswer<T extends { clientDataJSON: string }>(json: string, response: z.ZodType<T>): Answer<T> | undefined {
  if (json.length > MAX_RESPONSE_LENGTH) return undefined;
  const id = bytes().max(MAX_ID_LENGTH);
  const answer = parse(z.object({ id, rawId: id, type: z.literal('public-key'), response }), json);
  return answer && isSameOrigin(answer.response.clientDataJSON) ? { ...answer, clientExtensionResults: {} } : undefined;
}

export async function verifyRegistration(json: string, expected: Expected): Promise<Credential | undefined> {
  const answer = readAnswer(
    json,
    z.object({ clientDataJSON: bytes(), attestationObject: bytes(), transports: z.array(z.string()).nullish() }),
  );
  if (!answer) return undefined;
  const { verifyRegistrationResponse } = await import('@simplewebauthn/server');
  const { decodeAttestationObject, isoBase64URL, isoCBOR } = await import('@simplewebauthn/server/helpers');
  const { clientDataJSON, attestationObject, transports } = answer.response;
  try {
    // We ask for no attestation, and drop one that comes anyway: checking it would fetch the URLs in its certificates.
    const authData = decodeAttestationObject(isoBase64URL.toBuffer(attestationObject)).get('authData');
    const unattested = new Map<string, Parameters<typeof isoCBOR.encode>[0]>([
      ['fmt', 'none'],
      ['attStmt', new Map()],
      ['authData', authData],
    ]);
    const response = { clientDataJSON, attestationObject: isoBase64URL.fromBuffer(isoCBOR.encode(unattested)) };
    const { registrationInfo: info } = await verifyRegistrationResponse({
      ...expected,
      response: { ...answer, response },
      requireUserVerification: false,
      supportedAlgorithmIDs: ALGORITHMS,
    });
    if (info?.credential.id !== answer.id) return undefined;
    return {
      id: answer.id,
      publicKey: isoBase64URL.fromBuffer(info.credential.publicKey),
      counter: info.credential.counter,
      transports: TRANSPORTS.filter((known) => transports?.includes(known)),
      verifiesUser: info.userVerified,
    };
  } catch {
    return undefined;
  }
}

export function readAssertion(json: string): Assertion | undefined {
  const answer = readAnswer(
    json,
    z.object({
      clientDataJSON: bytes(),
      authenticatorData: bytes(),
      signature: bytes(),
      userHandle: z.string().nullish(),
    }),
  );
  if (!answer) return undefined;
  const { userHandle, ...response } = answer.response;
  return {
    id: answer.id,
    // Some browsers send an empty one for none.
    userHandle: userHandle === null || userHandle === '' ? undefined : userHandle,

    async verify(publicKey, expected) {
      const { verifyAuthenticationResponse } = await import('@simplewebauthn/server');
      const result = await verifyAuthenticationResponse({
        ...expected,
        response: { ...answer, response },
        credential: { id: answer.id, publicKey: new Uint8Array(Buffer.from(publicKey, 'base64url')), counter: 0 },
        requireUserVerification: false,
      }).catch(() => undefined);
      if (!result?.verified) return undefined;
      return { counter: result.authenticationInfo.newCounter, userVerified: result.authenticationInfo.userVerified };
    },
  };
}
