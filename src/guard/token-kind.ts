import type { Claims } from './claims.js';

type Algorithm = `${'RS' | 'PS' | 'ES'}${256 | 384 | 512}` | 'EdDSA' | 'Ed25519';

/** Asymmetric only: with a shared secret, whoever can check a token can forge one. */
export const ALGORITHMS: Algorithm[] = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
];

const ID_TOKEN = 'An ID token is not an access token. Send the access_token of the token response.';
const OTHER_KIND = 'The token is not an access token.';

/** Why a JWT with this `typ` header and these claims is no access token, or undefined when it is one. */
export function whyNotAccessToken(typ: unknown, claims: Claims): string | undefined {
  const type = typeof typ === 'string' ? typ.toLowerCase().replace(/^application\//, '') : (typ ?? 'jwt');
  // RFC 9068 §2.1
  if (type === 'at+jwt') return undefined;
  if (type !== 'jwt') return OTHER_KIND;

  const has = (name: string): boolean => claims[name] !== undefined;
  // Back-Channel Logout §2.4
  if (has('events')) return 'A logout or security event token is not an access token.';
  // Keycloak and Cognito state the kind in a claim.
  const stated = claims.token_use ?? claims.typ;
  if (typeof stated === 'string' && /^(id|logout|refresh|offline)$/i.test(stated)) {
    return stated.toLowerCase() === 'id' ? ID_TOKEN : OTHER_KIND;
  }
  if (has('at_hash') || has('c_hash') || has('s_hash')) return ID_TOKEN;
  if (has('nonce') && stated !== 'Bearer' && [claims.aud].flat().some((aud) => aud === claims.azp)) return ID_TOKEN;
  if (has('scope') || has('scp') || stated === 'Bearer') return undefined;
  if (has('nonce')) return ID_TOKEN;
  // Without scopes, only the parties tell: an ID token is addressed to the client itself (OIDC Core §2).
  const client = claims.client_id ?? claims.azp ?? claims.appid ?? claims.cid;
  return typeof client === 'string' && ![claims.aud].flat().includes(client) ? undefined : ID_TOKEN;
}
