import { jwksUriOf, listLiteral, literal, type Stack } from './stack.js';

export const python: Stack = {
  usage: 'Call verify() with the bearer token of each request. It needs `pip install "pyjwt[crypto]"`.',
  lines: ({ issuer, api }) => [
    'import jwt',
    '',
    `jwks = jwt.PyJWKClient(${literal(jwksUriOf(issuer))})`,
    '',
    '',
    '# Gives the claims, or raises jwt.PyJWTError.',
    `# Scopes: claims["scope"]${api.scopeFormat === 'string' ? '.split()' : ''}`,
    `# Roles: claims.get(${literal(api.roleClaim)}, [])`,
    'def verify(token):',
    '    return jwt.decode(',
    '        token,',
    '        jwks.get_signing_key_from_jwt(token).key,',
    '        algorithms=["RS256"],',
    `        issuer=${literal(issuer)},`,
    `        audience=${listLiteral(api.audiences)},`,
    '        leeway=30,',
    '        options={"require": ["exp", "client_id"]},',
    '    )',
  ],
  // PyJWT ignores typ, and leaves scopes and roles to the caller.
  mismatches: () => [],
  internally: (url) => `give PyJWKClient ${jwksUriOf(url)}, and keep issuer`,
};
