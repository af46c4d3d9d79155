import { discover } from '../support/flows.js';
import { site } from './site.js';

const PASSWORD = 'a long password for everyone';
const USERS = 16;

/** `site`, with a client `vault` that requires a second factor, and a user for each test. */
export function siteWithVault(appOrigin) {
  const { clients, ...rest } = site(appOrigin);
  const users = Array.from({ length: USERS }, (_, index) => [`user${index}`, { password: PASSWORD }]);
  return {
    ...rest,
    clients: {
      ...clients,
      vault: { ...clients.shop, name: 'Vault', mfa: 'required' },
      terminal: { type: 'native', grants: ['device_code'], name: 'Terminal', scopes: ['orders:read'], mfa: 'required' },
    },
    users: Object.fromEntries(users),
    mail: { url: 'smtp://127.0.0.1:2525', from: 'id@example.com' },
  };
}

export async function clientsAndUsers(issuer) {
  let taken = 0;
  return {
    shop: await discover(issuer, 'shop'),
    vault: await discover(issuer, 'vault'),
    /** Each call gives a user whom no other test has touched. */
    newUser: () => ({ username: `user${taken++}`, password: PASSWORD }),
  };
}
