import type { Router, RouterContext } from '@koa/router';
import { basePathOf } from '../config/issuer-url.js';
import type { Directory } from '../directory/directory.js';
import { COPY_PARAM, type Engine, type Interaction, type Visit } from '../oidc/contract.js';
import { consentPage } from './consent-page.js';
import type { Csrf } from './csrf.js';
import type { Layout, Page } from './layout.js';
import { seeOther, sendPage } from './page-headers.js';
import { tryAgainIn, unverifiedFormPage } from './problem-pages.js';
import { readForm } from './request-body.js';
import { signInPage } from './sign-in-page.js';
import { copyIn, staleRequests } from './stale-requests.js';

type Context = RouterContext<Visit>;

interface Parts {
  issuer: string;
  directory: Directory;
  engine: Engine;
  csrf: Csrf;
  layout: Layout;
}

export function addInteractionRoutes(router: Router<Visit>, { issuer, directory, engine, csrf, layout }: Parts): void {
  const stale = staleRequests(issuer, engine, layout);

  function pathOf(ctx: Context, { id }: Interaction): string {
    return `${basePathOf(issuer)}/interaction/${id}?${COPY_PARAM}=${encodeURIComponent(copyIn(ctx))}`;
  }

  function withInteraction(answer: (ctx: Context, interaction: Interaction) => Promise<void> | void) {
    return async (ctx: Context): Promise<void> => {
      const interaction = await engine.findInteraction(ctx.req, ctx.res);
      const waits = interaction && interaction.id === ctx.params.id && (ctx.method === 'POST' || !interaction.answered);
      await (waits ? answer(ctx, interaction) : stale.answer(ctx));
    };
  }

  function question(ctx: Context, interaction: Interaction, retry?: { username: string; problem: string }): Page {
    const { id, client, consent, destination, loginHint, current } = interaction;
    const form = { action: pathOf(ctx, interaction), csrfField: csrf.field(id), clientName: client.name };
    const restarted = stale.takeRestarted(ctx);
    if (consent) return consentPage({ ...form, ...consent, destination });
    return signInPage({ ...form, username: loginHint, currentUsername: current?.username, restarted, ...retry });
  }

  function goOn(ctx: Context, interaction: Interaction, location: string): void {
    stale.noteAnswered(ctx, interaction);
    seeOther(ctx, location);
  }

  async function signIn(ctx: Context, interaction: Interaction, form: URLSearchParams): Promise<void> {
    const username = form.get('username') ?? '';
    const { audit, address } = ctx.state;
    const check = await directory.checkPassword(username, form.get('password') ?? '', address);
    const event = {
      event: 'sign_in',
      method: 'password',
      result: check.result,
      client: interaction.client.id,
    } as const;
    if (check.result === 'ok') {
      goOn(ctx, interaction, await interaction.signIn(check.user));
      audit({ ...event, user: check.user.id });
      return;
    }
    // What was typed stays out of the log: people put their password in the wrong field.
    audit({ ...event, user: check.userId });
    if (check.result === 'refused') {
      sendPage(ctx, 400, layout(question(ctx, interaction, { username, problem: 'Wrong username or password.' })));
      return;
    }
    const problem = `Too many failed sign-ins. ${tryAgainIn(check.retryAfter)}`;
    ctx.set('Retry-After', String(check.retryAfter));
    sendPage(ctx, 429, layout(question(ctx, interaction, { username, problem })));
  }

  async function decide(ctx: Context, interaction: Interaction, form: URLSearchParams): Promise<void> {
    const decision = form.get('decision');
    if (decision === 'allow') goOn(ctx, interaction, await interaction.allow());
    else if (decision === 'deny') goOn(ctx, interaction, await interaction.deny());
    else sendPage(ctx, 400, layout(question(ctx, interaction)));
  }

  router.get(
    '/interaction/:id',
    withInteraction((ctx, interaction) => {
      if (interaction.shortcut) goOn(ctx, interaction, interaction.shortcut);
      else sendPage(ctx, 200, layout(question(ctx, interaction)));
    }),
  );

  router.post(
    '/interaction/:id',
    withInteraction(async (ctx, interaction) => {
      const form = await readForm(ctx.req);
      if (!csrf.accepts(interaction.id, form, ctx.headers)) {
        ctx.state.log.warn({ origin: ctx.headers.origin }, 'form refused: wrong CSRF token or foreign origin');
        sendPage(ctx, 403, layout(unverifiedFormPage(pathOf(ctx, interaction))));
        return;
      }
      if (interaction.current && form.get('decision') === 'keep') goOn(ctx, interaction, await interaction.keepUser());
      else await (interaction.step === 'sign-in' ? signIn : decide)(ctx, interaction, form);
    }),
  );
}
