// Tells a user by mail that a credential of theirs has changed, so that a theft does not go unnoticed.
import type { Rate } from '../../config/model.js';
import { counterNames } from '../counter-names.js';
import { createMailer, MailError } from '../mail/mailer.js';
import { noticeMessage } from '../mail/messages.js';
import type { Notice } from '../mail/noticed-changes.js';
import type { ManagementParts } from '../management.js';
import { userRecords } from './records.js';

// For each kind of change, so that a run of harmless ones cannot hide another.
const PER_USER_AND_CHANGE: Rate = { count: 10, window: 3600 };

export type NoticeParts = Omit<ManagementParts, 'audit'>;

/** Resolves to the address that was told, which takes `mail` and an address on file. Rejects if the mail fails. */
export async function mailNotice(
  { config, store, keys, clock }: NoticeParts,
  { userId, change }: Notice,
  signal?: AbortSignal,
): Promise<string | undefined> {
  const send = createMailer(config);
  if (!send) return undefined;
  const user = config.users.get(userId) ?? (await userRecords(store).users.get(userId))?.value;
  if (!user?.email) return undefined;

  const { count: most, window } = PER_USER_AND_CHANGE;
  const { count } = await store.increment(counterNames(keys)('notice', userId, change), 1, window * 1000);
  if (count > most) throw new MailError(`The user has had ${most} such notices within an hour.`);
  const mail = { to: user.email, brand: config.branding.name, username: user.username };
  await send(noticeMessage(mail, change, new Date(clock()).toISOString()), signal);
  return user.email;
}
