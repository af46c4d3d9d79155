import { jwksUriOf, listLiteral, literal, type Stack } from './stack.js';

export const node: Stack = {
  usage: 'Put this before the routes of your Express app. It needs `npm install express-oauth2-jwt-bearer`.',
  lines: ({ issuer, api }) => [
    'import { auth } from "express-oauth2-jwt-bearer";',
    '',
    `// A route finds the claims in req.auth.payload, and the roles in its ${literal(api.roleClaim)}.`,
    'app.use(auth({',
    `  issuer: ${literal(issuer)},`,
    `  jwksUri: ${literal(jwksUriOf(issuer))},`,
    `  audience: ${listLiteral(api.audiences)},`,
    '  tokenSigningAlg: "RS256",',
    // Strict is RFC 9068, which tells an access token from an ID token by its typ.
    ...(api.tokenType === 'at+jwt' ? ['  strict: true,'] : []),
    '}));',
  ],
  // requiredScopes() reads both forms of scope, and the lines follow the token type.
  mismatches: () => [],
  internally: (url) => `set jwksUri to ${jwksUriOf(url)}, and keep issuer`,
};
