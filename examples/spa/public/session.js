import settings from './settings.js';

const { UserManager, WebStorageStateStore } = window.oidc;

export const users = new UserManager({
  authority: settings.authority,
  client_id: settings.clientId,
  redirect_uri: `${location.origin}/callback`,
  post_logout_redirect_uri: `${location.origin}/`,
  // offline_access brings a refresh token, so renewing needs no iframe and no third-party cookie.
  scope: 'openid profile email offline_access orders:read',
  // All tabs share one sign-in. Without this line, each tab keeps its own in sessionStorage.
  userStore: new WebStorageStateStore({ store: localStorage }),
  revokeTokensOnSignout: true,
  // An issuer that does not answer then gives an error, not an endless wait.
  requestTimeoutInSeconds: 15,
});

/** Trades the code in the address for tokens, and keeps that address out of the history. */
export async function finishSignIn() {
  const answer = location.href;
  history.replaceState(null, '', '/');
  await users.signinRedirectCallback(answer);
}

/** A token that is good now. Automatic renewal misses one that ran out while the app was closed or asleep. */
export async function accessToken() {
  const user = await users.getUser();
  if (!user) throw new Error('You are signed out.');
  return (user.expired ? await users.signinSilent() : user).access_token;
}
