import { builtInClient } from './clients.js';
import { urlBelow } from './issuer-url.js';
import type { Client, Config } from './model.js';
import { ACCOUNT_CLIENT_ID } from './reserved.js';

export const ACCOUNT_RETURN_PATH = '/account/return';

/** It has no secret, so nobody can act as it. The account page wants only the session that its sign-in leaves. */
export function accountClient({ issuer, lifetimes }: Config): Client {
  return builtInClient(
    ACCOUNT_CLIENT_ID,
    {
      type: 'web',
      name: 'your account',
      grants: ['authorization_code'],
      redirectUris: [urlBelow(issuer, ACCOUNT_RETURN_PATH)],
    },
    lifetimes,
  );
}
