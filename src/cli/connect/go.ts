import { jwksUriOf, literal, mainAudienceOf, type Stack } from './stack.js';

export const go: Stack = {
  usage: 'Call verify with the bearer token of each request. It needs `go get github.com/coreos/go-oidc/v3/oidc`.',
  lines: ({ issuer, api }) => [
    'import (',
    '\t"context"',
    '',
    '\t"github.com/coreos/go-oidc/v3/oidc"',
    ')',
    '',
    'var verifier = oidc.NewVerifier(',
    `\t${literal(issuer)},`,
    `\toidc.NewRemoteKeySet(context.Background(), ${literal(jwksUriOf(issuer))}),`,
    `\t&oidc.Config{ClientID: ${literal(mainAudienceOf(api))}}, // the audience`,
    ')',
    '',
    `// claims["scope"] is ${api.scopeFormat === 'string' ? 'one space-separated string' : 'an array'}.`,
    `// claims[${literal(api.roleClaim)}] is an array, if there are roles.`,
    'func verify(ctx context.Context, bearer string) (claims map[string]any, err error) {',
    '\ttoken, err := verifier.Verify(ctx, bearer)',
    '\tif err != nil {',
    '\t\treturn nil, err',
    '\t}',
    '\terr = token.Claims(&claims)',
    '\treturn claims, err',
    '}',
  ],
  // go-oidc ignores typ, and leaves scopes and roles to the caller.
  mismatches: () => [],
  internally: (url) => `give NewRemoteKeySet ${jwksUriOf(url)}, and keep the issuer`,
};
