// The link that an operator gives to a user, new or not, to choose a password on.
import { z } from 'zod';
import { DURATION_PATTERN, parseDuration } from '../../config/duration.js';
import { createMailer, MailError } from '../mail/mailer.js';
import { invitationMessage, operatorResetMessage } from '../mail/messages.js';
import { DirectoryError, type ManagementParts, type Precondition } from '../management.js';
import { issueLink, type IssuedLink } from './password-links.js';
import type { StoredUser } from './records.js';
import type { Found, Roster } from './roster.js';
import { parse, refusal } from './rules.js';

const VALIDITY = { least: 60, most: 30 * 86_400 };

export const invitationRequestSchema = z
  .strictObject({
    validFor: z
      .string()
      .regex(DURATION_PATTERN, 'expected a duration such as 12h or 7d')
      .describe('From 1m to 30d. Default: 7d, or 24h for a user who has a password.'),
    mail: z.boolean().describe('With false, the link is only returned. Default: true.'),
  })
  .partial();

export const invitationSchema = z.object({
  link: z.string().describe('Whoever has it can set the password, once. It cannot be shown again.'),
  expiresAt: z.iso.datetime(),
  mail: z.object({
    status: z.enum(['sent', 'skipped', 'failed']).describe('The link works in each case.'),
    to: z.string().optional(),
    reason: z.string().optional().describe('Why it was not sent.'),
  }),
});

export type Invitation = z.output<typeof invitationSchema>;

export interface Invitations {
  /** `input` is checked against `invitationRequestSchema`. A mail that fails is told of in the result. */
  invite(id: string, input: unknown, precondition?: Precondition): Promise<Invitation>;
}

/** In seconds. Undefined for what is no duration, or is out of bounds. */
export function validityOf(validFor: string): number | undefined {
  const seconds = parseDuration(validFor) ?? 0;
  return seconds >= VALIDITY.least && seconds <= VALIDITY.most ? seconds : undefined;
}

function invitable({ entry, view }: Found): StoredUser {
  if (!entry) {
    throw new DirectoryError('read_only', 'This user is declared in the configuration. Set their password there.');
  }
  if (view.disabled) throw new DirectoryError('conflict', 'This user is disabled. Enable them first.');
  if (view.shadowed) {
    throw new DirectoryError('conflict', 'This user cannot sign in: the configuration has taken their id or a name.');
  }
  return entry.value;
}

export function createInvitations(parts: ManagementParts, roster: Roster): Invitations {
  async function deliver(user: StoredUser, issued: IssuedLink): Promise<Invitation['mail']> {
    const [send, to] = [createMailer(parts.config), user.email];
    if (!send) return { status: 'skipped', reason: 'The configuration has no mail setting.' };
    if (!to) return { status: 'skipped', reason: 'The user has no email address.' };
    const compose = user.passwordHash === undefined ? invitationMessage : operatorResetMessage;
    try {
      await send(compose({ ...issued, to, brand: parts.config.branding.name, username: user.username }));
      return { status: 'sent', to };
    } catch (error) {
      if (!(error instanceof MailError)) throw error;
      return { status: 'failed', to, reason: error.message };
    }
  }

  return {
    async invite(id, input, precondition) {
      const { validFor, mail = true } = parse(invitationRequestSchema, input);
      const user = invitable(await roster.locate(id, precondition));
      // A reset link opens an account that is in use, and someone is waiting for it.
      const seconds = validityOf(validFor ?? (user.passwordHash === undefined ? '7d' : '24h'));
      if (!seconds) throw refusal('invalid', [{ field: 'validFor', message: 'must be from 1m to 30d.' }]);
      const issued = await issueLink(parts, 'invitation', user, seconds);
      parts.audit({ event: 'change', change: 'user.invited', user: id });
      return {
        ...issued,
        mail: mail ? await deliver(user, issued) : { status: 'skipped', reason: 'None was wanted.' },
      };
    },
  };
}
