import { urlBelow } from '../../config/issuer-url.js';
import type { Stack } from './stack.js';

const HEADERS = ['Subject', 'Client', 'Username', 'Scopes', 'Roles'];

/** Also hides from nginx the characters that it would take as a quote, a variable or the end of a directive. */
const inUrl = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);

const checkLocation = (name: string): string =>
  `/_issuant/${Buffer.from(name)
    .toString('latin1')
    .replace(/[^\w/-]/g, (character) => `.${character.charCodeAt(0).toString(16)}`)}`;

function checkBlock(location: string, url: string): string[] {
  const tls = [
    'proxy_ssl_server_name on;',
    'proxy_ssl_verify on;',
    'proxy_ssl_verify_depth 4;',
    'proxy_ssl_trusted_certificate /etc/ssl/certs/ca-certificates.crt;',
  ];
  const directives = [
    'internal;',
    `proxy_pass ${url};`,
    ...(url.startsWith('https:') ? tls : []),
    'proxy_pass_request_body off;',
    'proxy_set_header Content-Length "";',
    '# For DPoP: the URL that the caller used. Behind a load balancer or port mapping, write its scheme and host here.',
    'proxy_set_header X-Forwarded-Proto $scheme;',
    // Not $http_host: with an absolute URL in the request line, it need not be the name that chose the server block.
    'proxy_set_header X-Forwarded-Host $host:$server_port;',
    'proxy_set_header X-Forwarded-Uri $request_uri;',
    'proxy_set_header X-Forwarded-Method $request_method;',
    'proxy_set_header X-Auth-Request-Id $request_id;',
  ];
  return [`location = ${location} {`, ...directives.map((line) => `    ${line}`), '}', ''];
}

export const nginx: Stack = {
  usage:
    'Put these in a server block, and point proxy_pass at your API. For a policy, name its location in auth_request.',
  lines({ issuer, api }) {
    const url = urlBelow(issuer, `/check/${inUrl(api.name)}`);
    return [
      ...checkBlock(checkLocation(api.name), url),
      ...[...api.policies.keys()].flatMap((name) =>
        checkBlock(checkLocation(`${api.name}/${name}`), `${url}?policy=${inUrl(name)}`),
      ),
      'location / {',
      `    auth_request ${checkLocation(api.name)};`,
      ...HEADERS.flatMap((name) => [
        `    auth_request_set $auth_${name.toLowerCase()} $upstream_http_x_auth_${name.toLowerCase()};`,
        `    proxy_set_header X-Auth-${name} $auth_${name.toLowerCase()};`,
      ]),
      '    proxy_pass http://127.0.0.1:8080; # your API',
      '}',
    ];
  },
  // The issuer reads its own tokens.
  mismatches: () => [],
  internally: (url) => `put ${url} before /check in each proxy_pass`,
};
