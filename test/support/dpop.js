import { createHash, randomUUID } from 'node:crypto';
import { calculateJwkThumbprint, exportJWK, generateKeyPair, SignJWT } from 'jose';
import * as oidc from 'openid-client';

/** A client's DPoP key: `options` for openid-client, and `proof` and `headers` for requests made by hand. */
export async function newHolder(alg = 'ES256') {
  const keys = await generateKeyPair(alg, { extractable: true });
  const jwk = await exportJWK(keys.publicKey);

  function proof(htu, token, { header, key = keys.privateKey, ...claims } = {}) {
    const ath = token && createHash('sha256').update(token).digest('base64url');
    return new SignJWT({ htu, htm: 'GET', ath, jti: randomUUID(), iat: Math.floor(Date.now() / 1000), ...claims })
      .setProtectedHeader({ alg, typ: 'dpop+jwt', jwk, ...header })
      .sign(key);
  }

  return {
    keys,
    jkt: await calculateJwkThumbprint(jwk),
    options: ({ config }) => ({ DPoP: oidc.getDPoPHandle(config, keys) }),
    proof,
    headers: async (htu, token, more) => ({ authorization: `DPoP ${token}`, dpop: await proof(htu, token, more) }),
  };
}

/** The sorted statuses of one request, sent four times at once. */
export async function raced(send) {
  return (await Promise.all([send(), send(), send(), send()])).map(({ status }) => status).sort();
}
