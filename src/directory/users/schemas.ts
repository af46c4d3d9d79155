// What the functions that manage users take and give. The admin API's OpenAPI document is made from these.
import { z } from 'zod';
import { text } from '../../config/fields.js';

const MAX_ROLES = 256;

const fields = {
  username: text.describe('The name to sign in with, and the preferred_username claim.'),
  email: text.describe('Also works as the name to sign in with.'),
  emailVerified: z.boolean().describe('The email_verified claim.'),
  name: text.describe('The name claim.'),
  roles: z.array(text).max(MAX_ROLES).describe('Roles in their tokens.'),
  claims: z.record(z.string(), z.json()).describe('Custom claims for their tokens.'),
  disabled: z.boolean().describe('A disabled user cannot sign in.'),
};
const time = z.iso.datetime();
const password = z.string().describe('8 characters or more, and not a common password.');

export const newUserSchema = z
  .strictObject({
    id: text.describe('The sub claim, which never changes. Default: a random UUID.'),
    ...fields,
    password,
    passwordHash: text.describe('In place of password: a hash in one of the formats that import takes.'),
  })
  .partial()
  .extend({ username: fields.username });

export const importedUserSchema = newUserSchema.omit({ password: true }).extend({ createdAt: time.optional() });

export const userChangeSchema = z
  .strictObject({
    username: fields.username,
    email: text.nullable().describe('null removes it. A new address is unverified unless emailVerified is sent too.'),
    emailVerified: fields.emailVerified,
    name: text.nullable().describe('null removes it.'),
    roles: fields.roles.describe('Replaces all roles.'),
    claims: fields.claims.describe('Replaces all custom claims.'),
  })
  .partial();

export const newPasswordSchema = z.strictObject({ password });

export const userViewSchema = z.object({
  id: z.string().describe('The sub claim.'),
  ...fields,
  email: fields.email.optional(),
  name: fields.name.optional(),
  hasPassword: z.boolean(),
  declared: z.boolean().describe('Declared in the configuration, and so read-only.'),
  shadowed: z.boolean().describe('Cannot sign in, because the configuration has since taken their id or a name.'),
  createdAt: time.optional(),
  version: z.string().describe('Changes whenever the user does.'),
});

export const sessionViewSchema = z.object({
  id: z.string(),
  signedInAt: time.optional(),
  expiresAt: time.optional(),
  clients: z.array(z.string()).describe('The clients that this browser has signed in to.'),
  userAgent: z.string().optional().describe('As the browser gave it at sign-in.'),
  address: z.string().optional().describe('The IP address at sign-in.'),
});

export const grantViewSchema = z.object({
  id: z.string(),
  clientId: z.string(),
  scopes: z.array(z.string()),
  apis: z.array(z.string()),
  refreshable: z.boolean().describe('Whether the client holds a refresh token.'),
  createdAt: time,
  expiresAt: time.optional(),
});

export type NewUser = z.output<typeof newUserSchema>;
export type ImportedUser = z.output<typeof importedUserSchema>;
export type UserChange = z.output<typeof userChangeSchema>;
export type UserView = z.output<typeof userViewSchema>;
export type SessionView = z.output<typeof sessionViewSchema>;
export type GrantView = z.output<typeof grantViewSchema>;
