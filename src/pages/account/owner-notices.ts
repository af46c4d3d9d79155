import type { RouterMiddleware } from '@koa/router';
import { noticeOf } from '../../directory/mail/noticed-changes.js';
import { noticeLater } from '../../directory/users/notice-errands.js';
import type { Visit } from '../../oidc/contract.js';
import type { PageParts } from '../parts.js';

/** Mails a user about each change to their credentials that is made in their name, on whichever page. */
export function noticeOwnChanges(parts: PageParts): RouterMiddleware<Visit> {
  return ({ state }, next) => {
    const { audit } = state;
    state.audit = (event) => {
      audit(event);
      const notice = noticeOf(event);
      if (notice && event.actor === `user:${notice.userId}`) noticeLater(parts, state.log, notice);
    };
    return next();
  };
}
