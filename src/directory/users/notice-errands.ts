// On a server, a notice to a user neither holds up the change that it tells of nor fails it.
import type { Logger } from 'pino';
import type { Errands } from '../errands.js';
import type { Notice } from '../mail/noticed-changes.js';
import type { NoticeParts } from './owner-notices.js';

export function noticeLater(parts: NoticeParts & { errands: Errands }, log: Logger, notice: Notice): void {
  if (!parts.config.mail) return;
  parts.errands.add(log, 'a notice of a changed credential was not sent', async (signal) => {
    const { mailNotice } = await import('./owner-notices.js');
    await mailNotice(parts, notice, signal);
  });
}
