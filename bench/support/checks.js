// That what was counted is what the figure claims. Each check throws if it is not.
import { createLocalJWKSet, decodeJwt, jwtVerify } from 'jose';
import { AUDIENCE, LIFETIME, SCOPE } from '../peers/shared.js';

const CLAIMS = ['iss', 'sub', 'aud', 'client_id', 'scope', 'iat', 'exp', 'jti'];

export function demand(holds, fault) {
  if (!holds) throw new Error(fault);
}

const areDistinct = (values) => new Set(values).size === values.length;

/** It asks at the address that wrk uses, since OpenIddict takes its issuer from the request. */
export async function publishedKeys({ port }) {
  const url = `http://127.0.0.1:${port}`;
  const { issuer, jwks_uri } = await (await fetch(`${url}/.well-known/openid-configuration`)).json();
  return { issuer, keys: createLocalJWKSet(await (await fetch(jwks_uri)).json()) };
}

/** Each answer holds one signed token, a new one, with the common claims and under a published key of 2048 bits. */
export async function checkTokens({ issuer, keys }, answers) {
  demand(answers.length > 0, `${issuer} gave no answer`);
  const expected = { issuer, audience: AUDIENCE, algorithms: ['RS256'], typ: 'at+jwt', requiredClaims: CLAIMS };
  for (const { access_token, id_token } of answers) {
    const { payload, key } = await jwtVerify(access_token, keys, expected);
    demand(key.algorithm.modulusLength === 2048, `${issuer} has a key of another size`);
    demand(payload.scope.split(' ').includes(SCOPE), `${issuer} gave another scope`);
    // Stock reads its clock once for each of the two.
    demand(Math.abs(payload.exp - payload.iat - LIFETIME) <= 1, `${issuer} gave another lifetime`);
    demand(id_token === undefined, `${issuer} signed an ID token too`);
  }
  demand(areDistinct(answers.map(({ access_token }) => decodeJwt(access_token).jti)), `${issuer} gave a token twice`);
}

export const tokenCheck = (server) => async (answers) => checkTokens(await publishedKeys(server), answers);

/** Each answer holds a refresh token that differs from all others, and from those `sent` first. */
export function checkRotation(sent, answers) {
  const successors = answers.map(({ refresh_token }) => refresh_token);
  demand(successors.every(Boolean) && areDistinct([...sent, ...successors]), 'A refresh token was not rotated');
}

export function checkActive(answers) {
  demand(answers.length > 0 && answers.every(({ active }) => active === true), 'Introspection did not say active');
}
