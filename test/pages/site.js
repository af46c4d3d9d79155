export const MARKUP = `<img src=x onerror="alert('x')">`;
export const ADA = { username: 'ada', password: 'a long password for ada' };
export const BOB = { username: 'bob', password: 'a long password for bob' };
export const CY = { username: 'cy', password: 'a long password for cy' };

/** The configuration that the tests of the pages share, with the apps served at `appOrigin`. */
export function site(appOrigin = 'https://app.example.com') {
  const app = { type: 'spa', redirectUris: [`${appOrigin}/callback`], scopes: ['orders:read', 'orders:write'] };
  return {
    apis: {
      orders: { audience: 'https://orders.example.com', scopes: ['orders:read', 'orders:write'] },
      stock: { scopes: ['stock:read', 'stock:write'], profile: 'aspnet' },
      draft: {},
    },
    clients: {
      shop: { ...app, name: 'Shop', postLogoutRedirectUris: [`${appOrigin}/bye`] },
      partner: { ...app, name: 'Partner', thirdParty: true },
      hostile: { ...app, name: MARKUP, thirdParty: true },
    },
    users: {
      ada: { password: ADA.password, email: 'ada@example.com', name: 'Ada Ångström', claims: { motto: MARKUP } },
      cy: { password: CY.password },
      bob: { password: BOB.password, disabled: true },
    },
  };
}
