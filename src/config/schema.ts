import { z } from 'zod';
import { apiSchema } from './apis.js';
import { brandingSchema } from './branding.js';
import { clientSchema } from './clients.js';
import { duration, flag, mfa, positiveDuration, text, textList, tokenLifetimes, wholeNumber } from './fields.js';
import { mailSchema } from './mail.js';
import { limitsSchema } from './rates.js';
import { userSchema } from './users.js';

const listenSchema = z.strictObject({
  host: text.optional().describe('Default: 127.0.0.1.'),
  port: wholeNumber(1, 65_535).optional().describe('Default: 4000.'),
  tls: z.strictObject({ cert: text, key: text }).optional().describe('PEM files, to serve https.'),
});

const metricsSchema = z.strictObject({
  host: text.optional().describe('Default: 127.0.0.1.'),
  port: wholeNumber(1, 65_535).optional().describe('Default: 9464.'),
});

const keysSchema = z.strictObject({
  directory: text.optional().describe('Where master.key is kept. Default: keys.'),
  rotateEvery: positiveDuration.optional().describe('How long a key signs. Default: 90d.'),
  publishAhead: duration.optional().describe('How long a key is published before it signs. Default: 2d.'),
});

const roleSchema = z.strictObject({
  scopes: textList.describe('The API scopes that the role carries.'),
  mfa: mfa.describe('required: whoever has the role must sign in with a second factor.'),
});

/** Keys and types. What depends on other settings is in rules.ts, and the defaults are in resolve.ts. */
export const configSchema = z.strictObject({
  $schema: text.optional().describe('For editors.'),
  issuer: text.optional().describe('Byte for byte the iss claim. Default: http://localhost with the port.'),
  development: flag.optional().describe('Turns on the try-it page, and allows short secrets and plain http.'),
  listen: listenSchema.nullish().describe('Where the server listens.'),
  metrics: metricsSchema.nullish().describe('A listener of its own for /metrics, which asks for no token.'),
  internalUrls: textList.describe('Other addresses by which back ends reach the issuer.'),
  trustedProxies: textList.describe('Addresses or CIDR ranges whose X-Forwarded-For is believed.'),
  allowedPrivateHosts: textList.describe('Private hosts that the issuer may call, such as for back-channel logout.'),
  store: text.optional().describe('sqlite:FILE, redis://…, rediss://… or memory. Default: sqlite:data/issuant.db.'),
  workers: z
    .union([z.literal('auto'), wholeNumber(1, 256)], { error: 'must be auto or a whole number from 1 to 256.' })
    .optional()
    .describe('The number of processes, or auto. Default: 1.'),
  keys: keysSchema.nullish().describe('The master key and the signing keys.'),
  lifetimes: z
    .strictObject({ ...tokenLifetimes, session: positiveDuration.optional().describe('Default: 14d.') })
    .nullish()
    .describe('Durations such as 30s, 10m or 1d2h.'),
  mfa: mfa.describe('required: everyone must sign in with a second factor. Default: optional.'),
  branding: brandingSchema.nullish().describe('The name, logo and colour of the pages.'),
  mail: mailSchema.nullish().describe('Sends invitations, and offers to reset a forgotten password.'),
  limits: limitsSchema.nullish().describe('Throttles. A rate is a count and a duration, such as 100/15m.'),
  apis: z.record(z.string(), apiSchema.nullable()).nullish().describe('By name.'),
  roles: z
    .record(z.string(), roleSchema.nullable())
    .nullish()
    .describe('Needed only for roles that carry scopes or require a second factor.'),
  clients: z.record(z.string(), clientSchema).nullish().describe('By client id.'),
  users: z.record(z.string(), userSchema).nullish().describe('By username.'),
});

/** Keeps a client whose `type` is wrong, so that its other problems are found in the same run. */
export const draftSchema = configSchema.extend({ clients: z.record(z.string(), clientSchema.partial()).nullish() });

export type ConfigInput = z.input<typeof configSchema>;
export type DeclaredConfig = z.output<typeof configSchema>;
export type DraftConfig = z.output<typeof draftSchema>;
