import { createLocalJWKSet, jwtVerify } from 'jose';
import * as oidc from 'openid-client';
import { asksForConsent, asksForPassword, createBrowser } from './browser.js';
import { passSecondStep } from './second-step.js';

/** Form parameters, where a list repeats its name and undefined leaves it out. */
export function formOf(parameters) {
  const pairs = Object.entries(parameters).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  return new URLSearchParams(pairs.filter(([, value]) => value !== undefined));
}

/**
 * Discovers a test issuer as one of its clients, with openid-client. The secret and the redirect URI default to the
 * declared ones. A refusal rejects with an error that has `error` and `error_description`.
 */
export async function discover(issuer, clientId, options = {}) {
  const declared = issuer.config.clients.get(clientId);
  const { secret = declared?.secret, redirectUri = declared?.redirectUris[0] } = options;
  const { authenticate = secret === undefined ? oidc.None : oidc.ClientSecretBasic } = options;
  const config = await oidc.discovery(new URL(issuer.url), clientId, undefined, authenticate(secret), {
    [oidc.customFetch]: issuer.fetch,
    execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks],
  });

  /** Opens the authorization URL, with PKCE unless `parameters` takes it away, and stops at the first page. */
  async function begin(parameters = {}, browser = createBrowser(issuer)) {
    const verifier = oidc.randomPKCECodeVerifier();
    const request = {
      redirect_uri: redirectUri,
      state: oidc.randomState(),
      code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
      ...parameters,
    };
    const page = await browser.open(oidc.buildAuthorizationUrl(config, formOf(request)));
    const checks = {
      pkceCodeVerifier: request.code_challenge && verifier,
      expectedState: request.state,
      expectedNonce: request.nonce,
    };
    return { browser, page, checks };
  }

  /**
   * Signs `user` (`{ username, password }`) in and consents, where asked. `callback` holds the code or the error. With
   * `user.device`, it passes the second step as `passSecondStep` does.
   */
  async function authorize(user, parameters, existingBrowser) {
    const { browser, checks, page: firstPage } = await begin(parameters, existingBrowser);
    let page = firstPage;
    if (asksForPassword(page)) page = await browser.submit(page, { username: user.username, password: user.password });
    if (user.device) page = await passSecondStep(browser, page, user.device);
    if (asksForConsent(page)) page = await browser.press(page, 'Allow');
    if (!page.leftTo) throw new Error(`The sign-in stopped at ${page.url.href} (${page.status}): ${page.html}`);
    return { browser, checks, callback: page.leftTo };
  }

  function redeem({ callback, checks }, parameters = {}) {
    return oidc.authorizationCodeGrant(config, callback, checks, formOf(parameters));
  }

  return {
    config,
    begin,
    authorize,
    redeem,
    signIn: async (user, parameters, browser) => redeem(await authorize(user, parameters, browser)),
    machineToken: (parameters = {}) => oidc.clientCredentialsGrant(config, formOf(parameters)),
    refresh: (refreshToken, parameters = {}) => oidc.refreshTokenGrant(config, refreshToken, formOf(parameters)),
    userinfo: (accessToken) => oidc.fetchUserInfo(config, accessToken, oidc.skipSubjectCheck),
    logoutUrl: (parameters = {}) => oidc.buildEndSessionUrl(config, formOf(parameters)),
  };
}

/** Checks a token as an API would, against the published keys. Resolves to `{ payload, protectedHeader }`. */
export async function verifyToken(issuer, token, options) {
  const keys = createLocalJWKSet(await (await issuer.fetch('/.well-known/jwks.json')).json());
  const currentDate = new Date(Date.now());
  return jwtVerify(token, keys, { issuer: issuer.url, algorithms: ['RS256'], currentDate, ...options });
}

/** The same token and signature, with some claims changed. */
export function alterToken(token, claims) {
  const [header, payload, signature] = token.split('.');
  const altered = { ...JSON.parse(Buffer.from(payload, 'base64url')), ...claims };
  return [header, Buffer.from(JSON.stringify(altered)).toString('base64url'), signature].join('.');
}
