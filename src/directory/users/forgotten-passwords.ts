// Anyone may ask for a reset link. What they can see, be it the answer or its time, never depends on the name they give.
import type { Logger } from 'pino';
import { foldLoginName } from '../../config/login-name.js';
import type { Config, Rate } from '../../config/model.js';
import type { KeySet } from '../../keys/key-set.js';
import type { Audit } from '../../store/audit.js';
import { charge, refund, type Charge } from '../charges.js';
import { counterNames, networkOf } from '../counter-names.js';
import type { Errands } from '../errands.js';
import type { Limits } from '../limits.js';
import { createMailer } from '../mail/mailer.js';
import { forgottenPasswordMessage } from '../mail/messages.js';
import { declaredNames } from './declared.js';
import { linkRecords, linkStateOf } from './link-records.js';
import { issuedLink } from './password-links.js';
import { userRecords } from './records.js';

const PER_ADDRESS: Rate = { count: 10, window: 15 * 60 };
const LINK_SECONDS = 3600;
// A user whose share a stranger has spent holds a link that works: the window is no longer than a link lasts, a mail that
// fails does not count, and whatever ends their links starts a new count.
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

  const count = ({ window }: Rate, ...parts: string[]): Promise<Charge> =>
    charge(limits, nameOf('forgot-password', ...parts), 1, window * 1000);

  async function mailLink(login: string, audit: Audit, signal: AbortSignal): Promise<void> {
    const user = (await records.byLogin(foldLoginName(login)))?.value;
    if (!send || !user?.email || user.disabled || declared.shadows(user)) return;
    const state = linkStateOf(user);
    const share = await count(PER_RECIPIENT, 'recipient', user.id, state);
    // Given back, so that the count is that of the mails, and one that fails makes room.
    if (share.count > PER_RECIPIENT.count) return refund(limits, [share]);

    const mail = { to: user.email, brand: config.branding.name, username: user.username };
    const expiresAt = clock() + LINK_SECONDS * 1000;
    try {
      await linkRecords(store).issueIfDelivered('forgotten', user, expiresAt, async (token) => {
        audit({ event: 'change', change: 'user.reset_requested', user: user.id });
        await send(forgottenPasswordMessage({ ...mail, ...issuedLink(config, token, expiresAt) }), signal);
        // A slow mail to a former address must not displace the link that the new one has had since.
        const now = await records.users.get(user.id);
        return now !== undefined && linkStateOf(now.value) === state;
      });
    } catch (error) {
      await refund(limits, [share]);
      throw error;
    }
  }

  return async (login, { address, audit, log }) => {
    const asked = await count(PER_ADDRESS, 'address', networkOf(address));
    if (asked.count > PER_ADDRESS.count) {
      return { result: 'throttled', retryAfter: Math.max(1, Math.ceil((asked.expiresAt - clock()) / 1000)) };
    }
    errands.add(log, 'a request for a reset link was not served', (signal) => mailLink(login, audit, signal));
    return { result: 'taken' };
  };
}
