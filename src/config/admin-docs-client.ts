import { builtInClient } from './clients.js';
import { urlBelow } from './issuer-url.js';
import type { Client, Config } from './model.js';
import { ADMIN_API, ADMIN_DOCS_CLIENT_ID } from './reserved.js';

export const ADMIN_DOCS_REDIRECT_PATH = '/admin/docs/oauth2-redirect.html';

/** It gives nobody anything by itself: the admin API has `rbac` on, so a user's roles decide. */
export function adminDocsClient({ issuer, lifetimes }: Config): Client {
  return builtInClient(
    ADMIN_DOCS_CLIENT_ID,
    {
      type: 'spa',
      name: 'Admin API docs',
      grants: ['authorization_code'],
      redirectUris: [urlBelow(issuer, ADMIN_DOCS_REDIRECT_PATH)],
      scopes: [ADMIN_API.adminScope, ADMIN_API.readScope],
    },
    lifetimes,
  );
}
