// An OpenID Connect client for the code flow with PKCE. What it keeps ends with the browser tab.
import { decodeJwt } from './jwt.js';

const PENDING = 'issuant-try-it:sign-in';
const TOKENS = 'issuant-try-it:tokens';

function recall(key) {
  return JSON.parse(sessionStorage.getItem(key)) ?? undefined;
}

function keep(key, value) {
  sessionStorage.setItem(key, JSON.stringify(value));
  return value;
}

function base64url(bytes) {
  return btoa(String.fromCharCode(...bytes))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');
}

function randomText() {
  return base64url(crypto.getRandomValues(new Uint8Array(32)));
}

function refusal({ error, error_description: description }) {
  return new Error(description ? `${description} (${error})` : error);
}

export function createClient(issuer, clientId) {
  const home = `${issuer.replace(/\/$/, '')}/`;

  function visit(path, parameters) {
    location.assign(`${home}${path}?${new URLSearchParams({ client_id: clientId, ...parameters })}`);
  }

  async function post(path, body) {
    try {
      return await fetch(`${home}${path}`, { method: 'POST', body });
    } catch (cause) {
      throw new Error('The issuer did not answer. Is it still running?', { cause });
    }
  }

  async function challengeFor(verifier) {
    if (!crypto.subtle) return (await post('try-it/challenge', verifier)).text();
    return base64url(new Uint8Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(verifier))));
  }

  async function requestTokens(parameters) {
    const response = await post('oauth/token', new URLSearchParams({ client_id: clientId, ...parameters }));
    if (response.ok) return response.json();
    throw refusal(await response.json().catch(() => ({ error: `The issuer answered ${response.status}.` })));
  }

  return {
    home,

    /** `request` holds `scope` and, for an API, `audience`. */
    async signIn(request) {
      const [state, nonce, verifier] = [randomText(), randomText(), randomText()];
      sessionStorage.removeItem(TOKENS);
      keep(PENDING, { state, nonce, verifier, request });
      visit('authorize', {
        ...request,
        response_type: 'code',
        redirect_uri: home,
        state,
        nonce,
        code_challenge: await challengeFor(verifier),
        code_challenge_method: 'S256',
      });
    },

    lastRequest: () => recall(PENDING)?.request,
    lastTokens: () => recall(TOKENS),

    async finishSignIn(answer) {
      const { state, nonce, verifier, request } = recall(PENDING) ?? {};
      if (!state || answer.state !== state) throw new Error('That sign-in did not start in this tab. Sign in again.');
      keep(PENDING, { request });
      // RFC 9207 §2.4
      if (answer.iss !== issuer) throw new Error('The answer came from another issuer.');
      if (answer.error) throw refusal(answer);

      const tokens = await requestTokens({
        grant_type: 'authorization_code',
        code: answer.code,
        redirect_uri: home,
        code_verifier: verifier,
      });
      if (decodeJwt(tokens.id_token).claims.nonce !== nonce) throw new Error('The ID token is for another sign-in.');
      keep(TOKENS, tokens);
    },

    async refresh(tokens) {
      const renewed = await requestTokens({ grant_type: 'refresh_token', refresh_token: tokens.refresh_token });
      return keep(TOKENS, { ...tokens, ...renewed });
    },

    signOut(tokens) {
      sessionStorage.removeItem(TOKENS);
      visit('logout', { id_token_hint: tokens.id_token, post_logout_redirect_uri: home });
    },
  };
}
