import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';

export const SECRET_NAMES = ['BILLING_SECRET', 'ADA_PASSWORD'];

const SCHEMA = new URL('../../issuant.schema.json', import.meta.url);

// A relative address also works for whoever else checks out the folder.
function schemaAddress(folder: string): string {
  const isOurs = (path: string): boolean => existsSync(path) && realpathSync(path) === realpathSync(SCHEMA);
  const nearby = ['./issuant.schema.json', './node_modules/issuant/issuant.schema.json'];
  return nearby.find((path) => isOurs(join(folder, path))) ?? SCHEMA.href;
}

export interface StarterOptions {
  /** Leaves development mode off. */
  production?: boolean;
  internalUrls?: readonly string[];
}

const DEVELOPMENT = `# Turns on the try-it page and allows short secrets and plain http. Before you deploy,
# remove it and set the public address, such as \`issuer: https://auth.example.com\`.
development: true`;

const PRODUCTION = `# The public address, which tokens carry as iss. Until you set it, it is http://localhost with the port.
# issuer: https://auth.example.com`;

function internalUrlsSection(urls: readonly string[]): string {
  if (urls.length === 0) return '';
  return `\n\n# Other addresses by which back ends reach the issuer.\ninternalUrls: ${JSON.stringify(urls)}`;
}

export function starterConfig(folder: string, { production, internalUrls = [] }: StarterOptions = {}): string {
  return `# yaml-language-server: $schema=${schemaAddress(folder)}
# \${NAME} comes from the environment, or from the .env beside this file. \`issuant check\` finds mistakes.

${production ? PRODUCTION : DEVELOPMENT}${internalUrlsSection(internalUrls)}

listen:
  port: 4000

# What tokens are for. An API accepts the tokens that carry its audience.
apis:
  orders:
    audience: https://orders.example.com
    scopes: [orders:read, orders:write]
    profile: standard # or aspnet, spring: the token's shape that these frameworks expect

# Who may ask for tokens.
clients:
  billing: # a service, with client credentials
    type: machine
    secret: \${BILLING_SECRET}
    scopes: [orders:read]
  shop: # a browser app, with authorization code and PKCE
    type: spa
    redirectUris: [http://localhost:5173/callback]
    postLogoutRedirectUris: [http://localhost:5173/]
    scopes: [orders:read, orders:write]

# Who may sign in. \`issuant hash\` makes a passwordHash to use in place of a password.
users:
  ada:
    password: \${ADA_PASSWORD}
    email: ada@example.com
    roles: [admin]
`;
}
