// What becomes of a person who opens or sends a sign-in or consent page whose request no longer waits.
import type { RouterContext } from '@koa/router';
import { COPY_PARAM, type Engine, type Interaction, type Visit } from '../oidc/contract.js';
import { setPageCookie } from './cookies.js';
import { cookiesPage, endedPage, signedInPage } from './ended-pages.js';
import type { Layout } from './layout.js';
import { seeOther, sendPage } from './page-headers.js';

type Context = RouterContext<Visit>;

const RECEIPT = { name: 'issuant_answered', seconds: 24 * 60 * 60 };
const RESTARTED = { name: 'issuant_restarted', seconds: 10 };

export interface StaleRequests {
  /** Lets this browser's Back button be told from a page that was left open. */
  noteAnswered(ctx: Context, interaction: Interaction): void;
  /** The next page says that the last one was out of date. */
  noteRestarted(ctx: Context): void;
  /** Whether the page is shown in place of one that had expired. Says so once. */
  takeRestarted(ctx: Context): boolean;
  answer(ctx: Context): Promise<void>;
}

export function copyIn(ctx: Context): string {
  return new URLSearchParams(ctx.querystring).get(COPY_PARAM) ?? '';
}

export function staleRequests(issuer: string, engine: Engine, layout: Layout): StaleRequests {
  function setCookie(ctx: Context, cookie: typeof RECEIPT, value: string, id = ''): void {
    setPageCookie(ctx, issuer, { ...cookie, value, path: `/interaction/${id}` });
  }

  const noteRestarted = (ctx: Context): void => setCookie(ctx, RESTARTED, '1');

  return {
    noteRestarted,

    noteAnswered(ctx, { id, receipt }) {
      setCookie(ctx, RECEIPT, receipt(), id);
    },

    takeRestarted(ctx) {
      if (!ctx.cookies.get(RESTARTED.name)) return false;
      setCookie(ctx, { ...RESTARTED, seconds: 0 }, '');
      return true;
    },

    async answer(ctx) {
      const { id = '' } = ctx.params;
      const answered = await engine.findPastRequest(id, ctx.cookies.get(RECEIPT.name) ?? '');
      const request = (await engine.findPastRequest(id, copyIn(ctx))) ?? answered;
      const { user, hasPageCookie } = await engine.describeBrowser(ctx.req, ctx.res);

      // An app takes one answer to a request, so one that was answered is not repeated unasked.
      if (request?.repeatUrl && !answered && (request.expired || hasPageCookie)) {
        if (ctx.method === 'POST') noteRestarted(ctx);
        seeOther(ctx, request.repeatUrl);
      } else if (request && !request.expired && !answered && !hasPageCookie) {
        sendPage(ctx, 400, layout(cookiesPage(request)));
      } else if (user && request) {
        sendPage(ctx, 200, layout(signedInPage(user.username, request)));
      } else {
        sendPage(ctx, 400, layout(endedPage(request)));
      }
    },
  };
}
