// Anyone may ask for a reset link. What they can see, be it the answer or its time, never depends on the name they give.
import type { Logger } from 'pino';
import { foldLoginName } from '../../config/login-name.js';
import type { Config, Rate } from '../../config/model.js';
import type { KeySet } from '../../keys/key-set.js';
import type { Audit } from '../../store/audit.js';
import { counterNames, networkOf } from '../counter-names.js';
import type { Errands } from '../errands.js';
import type { Limits } from '../limits.js';
import { createMailer } from '../mail/mailer.js';
import { forgottenPasswordMessage } from '../mail/messages.js';
import { declaredNames } from './declared.js';
import { issueLink } from './password-links.js';
import { userRecords } from './records.js';

const PER_ADDRESS: Rate = { count: 10, window: 15 * 60 };
const LINK_SECONDS = 3600;
// No longer than a link lasts, so that a user whose share a stranger has spent always holds a link that works.
const PER_RECIPIENT: Rate = { count: 3, window: LINK_SECONDS };

/** `retryAfter` is in seconds. */
export type ResetRequest = { result: 'taken' } | { result: 'throttled'; retryAfter: number };
export type AskForReset = (
  login: string,
  asker: { address: string; audit: Audit; log: Logger },
) => Promise<ResetRequest>;

interface Parts {
  config: Config;
  keys: KeySet;
  limits: Limits;
  errands: Errands;
}

export function createAskForReset({ config, keys, limits, errands }: Parts): AskForReset {
  const { store, clock } = limits;
  const [records, declared, nameOf] = [userRecords(store), declaredNames(config), counterNames(keys)];
  const send = createMailer(config);

  /** Counts one request. Resolves to the seconds to wait if it is one too many. */
  async function overdraft({ count: most, window }: Rate, ...parts: string[]): Promise<number | undefined> {
    const { count, expiresAt } = await store.increment(nameOf('forgot-password', ...parts), 1, window * 1000);
    return count > most ? Math.max(1, Math.ceil((expiresAt - clock()) / 1000)) : undefined;
  }

  async function mailLink(login: string, audit: Audit, signal: AbortSignal): Promise<void> {
    const user = (await records.byLogin(foldLoginName(login)))?.value;
    if (!send || !user?.email || user.disabled || declared.shadows(user)) return;
    if (await overdraft(PER_RECIPIENT, 'recipient', user.id)) return;
    const issued = await issueLink({ config, store, clock }, 'forgotten', user, LINK_SECONDS);
    audit({ event: 'change', change: 'user.reset_requested', user: user.id });
    const mail = { ...issued, to: user.email, brand: config.branding.name, username: user.username };
    await send(forgottenPasswordMessage(mail), signal);
  }

  return async (login, { address, audit, log }) => {
    const retryAfter = await overdraft(PER_ADDRESS, 'address', networkOf(address));
    if (retryAfter) return { result: 'throttled', retryAfter };
    errands.add(log, 'a request for a reset link was not served', (signal) => mailLink(login, audit, signal));
    return { result: 'taken' };
  };
}
