export const ORDERS = 'https://orders.example.com';
export const STOCK = 'stock-api';
export const LEDGER = ['https://ledger.example.com', 'urn:ledger'];
export const CALLBACK = 'https://shop.example.com/callback';
export const GOODBYE = 'https://shop.example.com/goodbye';
export const OFFLINE = { scope: 'openid offline_access orders:read' };

export const ada = { username: 'ada', password: 'a long password for ada' };
export const bob = { username: 'bob', password: 'a long password for bob' };

/** It has the characters that the Basic scheme has to encode (RFC 6749 §2.3.1). */
export const secretOf = (clientId) => `${clientId}: 100% secret+long&odd=`;

const machine = (id, scopes, more) => ({ [id]: { type: 'machine', secret: secretOf(id), scopes, ...more } });
const spa = (scopes, more) => ({ type: 'spa', redirectUris: [CALLBACK], scopes, ...more });
const web = (id, more) => ({ [id]: { ...spa(['orders:read']), type: 'web', secret: secretOf(id), ...more } });

/** A new copy each time, for a test to change. */
export function declarations() {
  return {
    apis: {
      orders: {
        audience: ORDERS,
        scopes: ['orders:read', 'orders:write', 'orders:delete'],
        policies: { writer: { roles: ['admin'], scopes: ['orders:write'] } },
      },
      stock: { audience: STOCK, scopes: ['stock:read', 'stock:write'], profile: 'aspnet' },
      ledger: { audience: LEDGER, scopes: ['ledger:read', 'ledger:write', 'ledger:close'], rbac: true },
      mail: { scopes: ['mail:send', 'status'], profile: 'spring' },
      legacy: { scopes: ['legacy:use', 'status'], scopeFormat: 'array', tokenType: 'JWT', roleClaim: 'groups' },
    },
    roles: { clerk: { scopes: ['ledger:read', 'ledger:close', 'orders:read'] } },
    clients: {
      ...machine('billing', ['orders:read', 'orders:write'], { roles: ['robot'], claims: { region: 'eu' } }),
      ...machine('hub', ['orders:read', 'stock:read', 'stock:write', 'ledger:write']),
      ...machine('monitor', ['status'], { lifetimes: { accessToken: '90s' } }),
      shop: spa(['orders:read', 'orders:write'], { postLogoutRedirectUris: [GOODBYE] }),
      suite: spa([
        'orders:read',
        'stock:read',
        'stock:write',
        'ledger:read',
        'ledger:write',
        'mail:send',
        'legacy:use',
      ]),
      blog: spa([], { origins: ['https://blog.example.com'] }),
      kiosk: spa(['orders:read'], { grants: ['authorization_code'] }),
      strict: spa(['orders:read'], { lifetimes: { refreshGrace: '0s', refreshToken: '1h', idToken: '2m' } }),
      partner: spa(['orders:read', 'orders:write'], { thirdParty: true }),
      desktop: { type: 'native', redirectUris: ['http://127.0.0.1/callback'], scopes: ['orders:read'] },
      ...web('portal'),
      ...web('vault', { requirePkce: true }),
    },
    users: {
      ada: {
        id: 'user-1',
        password: ada.password,
        email: 'ada@example.com',
        emailVerified: true,
        name: 'Ada',
        roles: ['admin', 'clerk'],
        claims: { 'tenant-id': '42' },
      },
      bob: { password: bob.password },
    },
  };
}
