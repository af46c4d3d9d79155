// Who we are to a passkey, and what we ask the browser for.
import { isIP } from 'node:net';
import type { Config, User } from '../../config/model.js';
import type { StoredPasskey } from './records.js';
import { ALGORITHMS, type Expected } from './webauthn.js';

const TIMEOUT_MS = 5 * 60_000;

export interface RelyingParty {
  works: boolean;
  expecting(challenge: string): Expected;
  creationOptions(challenge: string, user: User, userHandle: string, held: StoredPasskey[]): string;
  /** Without `held`, any passkey that verifies its user will do. */
  requestOptions(challenge: string, held?: StoredPasskey[]): string;
}

const descriptorsOf = (passkeys: StoredPasskey[]): object[] =>
  passkeys.map(({ id, transports }) => ({ type: 'public-key', id, transports }));

export function relyingParty({ issuer, branding }: Config): RelyingParty {
  const { hostname, origin, protocol } = new URL(issuer);
  const isAddress = hostname.startsWith('[') || isIP(hostname) !== 0;

  return {
    works: !isAddress && (protocol === 'https:' || /(^|\.)localhost$/.test(hostname)),
    expecting: (challenge) => ({ expectedChallenge: challenge, expectedOrigin: origin, expectedRPID: hostname }),

    creationOptions: (challenge, { username, name }, userHandle, held) =>
      JSON.stringify({
        challenge,
        rp: { id: hostname, name: branding.name },
        user: { id: userHandle, name: username, displayName: name ?? username },
        pubKeyCredParams: ALGORITHMS.map((alg) => ({ type: 'public-key', alg })),
        excludeCredentials: descriptorsOf(held),
        authenticatorSelection: { residentKey: 'preferred', requireResidentKey: false, userVerification: 'preferred' },
        attestation: 'none',
        timeout: TIMEOUT_MS,
      }),

    requestOptions: (challenge, held) =>
      JSON.stringify({
        challenge,
        rpId: hostname,
        allowCredentials: descriptorsOf(held ?? []),
        userVerification: held ? 'preferred' : 'required',
        timeout: TIMEOUT_MS,
      }),
  };
}
