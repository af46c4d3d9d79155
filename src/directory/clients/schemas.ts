// The inputs take what the config schema takes, so describe them with `z.toJSONSchema(schema, { io: 'input' })`.
import { z } from 'zod';
import { clientSchema } from '../../config/clients.js';
import { duration, text } from '../../config/fields.js';

const ownSecret = {
  secret: clientSchema.shape.secret.describe(
    'A secret of your own, of 16 characters or more. Default: a generated one, unless a new client has keys or workloads.',
  ),
  secretHash: clientSchema.shape.secretHash,
};

export const newClientSchema = z.strictObject({
  id: text.describe('Printable ASCII, up to 255 characters.'),
  ...clientSchema.shape,
  ...ownSecret,
});

const changeable = clientSchema.omit({ type: true, secret: true, secretHash: true }).shape;

export const clientChangesSchema = z
  .strictObject({
    ...Object.fromEntries(Object.entries(changeable).map(([key, field]) => [key, field.nullish()])),
    secret: z
      .null({ error: 'can only be removed here, with null. Rotate it to get another.' })
      .optional()
      .describe('null ends the secrets of a client that has keys or workloads.'),
  })
  .describe('Each key replaces the old value as a whole. null puts back the default.');

export const secretRotationSchema = z.strictObject({
  overlap: z
    .union([z.literal([0, '0']).transform(() => 0), duration], { error: 'must be 0 or a duration, such as 2h or 7d.' })
    .optional()
    .describe('How long the old secret still works. 0 ends it at once. Default: 1d.'),
  ...ownSecret,
});

const texts = z.array(z.string());

export const clientViewSchema = z.object({
  id: z.string(),
  declared: z.boolean().describe('It comes from the configuration file, and is read-only.'),
  version: z.string().describe('New with every change.'),
  type: clientSchema.shape.type,
  name: z.string(),
  jwks: clientSchema.shape.jwks,
  jwksUri: z.string().optional(),
  workloads: clientSchema.shape.workloads,
  grants: texts,
  scopes: texts,
  roles: texts,
  claims: z.record(z.string(), z.unknown()),
  redirectUris: texts,
  postLogoutRedirectUris: texts,
  backchannelLogoutUri: z.string().optional(),
  origins: texts,
  thirdParty: z.boolean(),
  disabled: z.boolean(),
  requirePkce: z.boolean(),
  requirePar: z.boolean(),
  requireDpop: z.boolean(),
  mfa: clientSchema.shape.mfa.unwrap(),
  exchangeFrom: z.array(z.string()),
  lifetimes: z.object({
    accessToken: z.string(),
    idToken: z.string(),
    refreshToken: z.string(),
    refreshGrace: z.string(),
  }),
  rateLimit: z.string().optional(),
  createdAt: z.iso.datetime().optional(),
  updatedAt: z.iso.datetime().optional(),
  overlapEndsAt: z.iso.datetime().optional().describe('Until then, the secret before the last rotation works too.'),
  problems: texts
    .optional()
    .describe('What the configuration no longer allows. The client is refused until it is mended.'),
});

export const issuedClientSchema = clientViewSchema.extend({
  secret: z.string().optional().describe('A generated secret. It is shown this once.'),
});

export type NewClient = z.input<typeof newClientSchema>;
/** Settings by key, with null for the default. */
export type ClientChanges = Record<string, unknown>;
export type SecretRotation = z.input<typeof secretRotationSchema>;
export type ClientView = z.output<typeof clientViewSchema>;
export type IssuedClient = z.output<typeof issuedClientSchema>;
