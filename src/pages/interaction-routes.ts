import type { Router, RouterContext } from '@koa/router';
import type { Directory } from '../directory/directory.js';
import type { Engine, Interaction, Visit } from '../oidc/contract.js';
import { consentPage } from './consent-page.js';
import type { Csrf } from './csrf.js';
import type { Layout, Page } from './layout.js';
import { seeOther, sendPage } from './page-headers.js';
import { expiredPage, unverifiedFormPage } from './problem-pages.js';
import { readForm } from './request-body.js';
import { signInPage } from './sign-in-page.js';

type Context = RouterContext<Visit>;

interface Parts {
  basePath: string;
  directory: Directory;
  engine: Engine;
  csrf: Csrf;
  layout: Layout;
}

export function addInteractionRoutes(
  router: Router<Visit>,
  { basePath, directory, engine, csrf, layout }: Parts,
): void {
  const pathOf = (interaction: Interaction): string => `${basePath}/interaction/${interaction.id}`;

  function withInteraction(answer: (ctx: Context, interaction: Interaction) => Promise<void> | void) {
    return async (ctx: Context): Promise<void> => {
      const interaction = await engine.findInteraction(ctx.req, ctx.res);
      if (interaction && interaction.id === ctx.params.id) await answer(ctx, interaction);
      else sendPage(ctx, 400, layout(expiredPage()));
    };
  }

  function question(interaction: Interaction, retry?: { username: string; problem: string }): Page {
    const { id, step, client, consent, redirectUri, loginHint } = interaction;
    const form = { action: pathOf(interaction), csrfField: csrf.field(id), clientName: client.name };
    if (step === 'sign-in') return signInPage({ ...form, username: loginHint, ...retry });
    return consent ? consentPage({ ...form, ...consent, redirectUri }) : expiredPage();
  }

  async function signIn(ctx: Context, interaction: Interaction, form: URLSearchParams): Promise<void> {
    const username = form.get('username') ?? '';
    const { audit, address } = ctx.state;
    const check = await directory.checkPassword(username, form.get('password') ?? '', address);
    const event = { event: 'sign_in', result: check.result, client: interaction.client.id } as const;
    if (check.result === 'ok') {
      seeOther(ctx, await interaction.signIn(check.user));
      audit({ ...event, user: check.user.id });
      return;
    }
    // What was typed stays out of the log: people put their password in the wrong field.
    audit({ ...event, user: check.userId });
    if (check.result === 'refused') {
      sendPage(ctx, 400, layout(question(interaction, { username, problem: 'Wrong username or password.' })));
      return;
    }
    const minutes = Math.ceil(check.retryAfter / 60);
    const problem = `Too many failed sign-ins. Try again in ${minutes === 1 ? 'a minute' : `${minutes} minutes`}.`;
    ctx.set('Retry-After', String(check.retryAfter));
    sendPage(ctx, 429, layout(question(interaction, { username, problem })));
  }

  async function decide(ctx: Context, interaction: Interaction, form: URLSearchParams): Promise<void> {
    const decision = form.get('decision');
    if (decision === 'allow') seeOther(ctx, await interaction.allow());
    else if (decision === 'deny') seeOther(ctx, await interaction.deny());
    else sendPage(ctx, 400, layout(question(interaction)));
  }

  router.get(
    '/interaction/:id',
    withInteraction((ctx, interaction) => {
      sendPage(ctx, 200, layout(question(interaction)));
    }),
  );

  router.post(
    '/interaction/:id',
    withInteraction(async (ctx, interaction) => {
      const form = await readForm(ctx.req);
      if (!csrf.accepts(interaction.id, form, ctx.headers)) {
        ctx.state.log.warn({ origin: ctx.headers.origin }, 'form refused: wrong CSRF token or foreign origin');
        sendPage(ctx, 403, layout(unverifiedFormPage(pathOf(interaction))));
        return;
      }
      await (interaction.step === 'sign-in' ? signIn : decide)(ctx, interaction, form);
    }),
  );
}
