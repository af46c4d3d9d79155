import { isRecord, type Claims } from './claims.js';
import type { Credentials } from './credentials.js';
import { verifyProof, type ProofRequest } from './proof.js';
import { boundToken, invalidProof, invalidToken, type Refusal } from './refusal.js';
import type { IsFirstUse } from './used-proofs.js';

export interface ProofLedger {
  clock: () => number;
  isFirstUse: IsFirstUse;
}

/** A Bearer token without `cnf` has nothing to prove. */
export const needsPossession = ({ dpop }: Credentials, { cnf }: Claims): boolean => dpop || cnf !== undefined;

/** For a verified token that `needsPossession`: undefined if the caller holds its key. Rejects if the ledger does. */
export async function checkPossession(
  { token, dpop }: Credentials,
  { cnf }: Claims,
  request: ProofRequest,
  { clock, isFirstUse }: ProofLedger,
): Promise<Refusal | undefined> {
  // RFC 9449 §7.2, RFC 8705 §3
  if (!dpop) return boundToken();
  // Any other member is a binding that would go unchecked.
  if (!isRecord(cnf) || typeof cnf.jkt !== 'string' || Object.keys(cnf).length > 1) {
    return invalidToken('The token is not bound to a DPoP key.');
  }
  const proof = await verifyProof(request, { token, jkt: cnf.jkt }, clock());
  if (!proof.ok) return proof;
  // A user's hook may hand back a driver's result object, which is truthy whatever it says.
  const isFirst: unknown = await isFirstUse(proof.id, proof.expiresAt);
  return isFirst === true ? undefined : invalidProof('The proof has been used. Make a new one for each request.');
}
