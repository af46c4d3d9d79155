// oidc-provider as it comes, on its in-memory store, with no log.
import { Provider } from 'oidc-provider';
import { AUDIENCE, CLIENT, LIFETIME, SCOPE, privateJwk } from './shared.js';

const port = Number(process.env.ISSUANT_PORT);
const provider = new Provider(`http://localhost:${port}`, {
  clients: [
    {
      client_id: CLIENT.id,
      client_secret: CLIENT.secret,
      grant_types: ['client_credentials', 'authorization_code', 'refresh_token'],
      redirect_uris: ['https://app.example.com/callback'],
    },
  ],
  jwks: { keys: [privateJwk()] },
  routes: { token: '/oauth/token' },
  ttl: { AccessToken: LIFETIME, ClientCredentials: LIFETIME, RefreshToken: 86_400, Grant: 86_400 },
  rotateRefreshToken: true,
  findAccount: (_ctx, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
  features: {
    clientCredentials: { enabled: true },
    resourceIndicators: {
      defaultResource: () => AUDIENCE,
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({ scope: SCOPE, audience: AUDIENCE, accessTokenFormat: 'jwt' }),
    },
  },
});

// It has no password grant, so this stands in for the sign-in that gives the first refresh token.
provider.use(async (ctx, next) => {
  if (ctx.path !== '/sign-in') return next();
  const grant = new provider.Grant({ accountId: 'ada', clientId: CLIENT.id });
  grant.addResourceScope(AUDIENCE, SCOPE);
  const signIn = { accountId: 'ada', grantId: await grant.save(), gty: 'authorization_code', resource: AUDIENCE };
  const client = await provider.Client.find(CLIENT.id);
  ctx.body = {
    refresh_token: await new provider.RefreshToken({ ...signIn, client, scope: `offline_access ${SCOPE}` }).save(),
  };
});
provider.listen(port, '127.0.0.1');
