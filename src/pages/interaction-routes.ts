import type { Router } from '@koa/router';
import { hasFactor } from '../directory/factors/contract.js';
import type { Visit } from '../oidc/contract.js';
import { consentPage } from './consent-page.js';
import { askToEnrol, takeEnrolment } from './factors/enrolment-step.js';
import { dropHeldCodes, findHeldCodes, type HeldCodes } from './factors/held-codes.js';
import { askForSecondFactor, refuseEnrolment, takeCode, takePasskey } from './factors/second-factor-step.js';
import { saveCodesPage } from './factors/step-pages.js';
import { seeOther, sendPage } from './page-headers.js';
import type { PageParts } from './parts.js';
import { unverifiedFormPage } from './problem-pages.js';
import { readForm } from './request-body.js';
import { askToSignIn, takeSignIn } from './sign-in-step.js';
import { staleRequests } from './stale-requests.js';
import { INTENT, pagePath, takeTurn, type Context, type Turn } from './turn.js';

/** Forms whose answer works once, so that the second click of a double click would be refused. */
const SINGLE_USE: readonly (string | null)[] = ['code', 'recovery-code', 'passkey', 'passkey-sign-in'];

async function ask(turn: Turn, status = 200): Promise<void> {
  const { consent, destination, halfway } = turn.interaction;
  const restarted = turn.stale.takeRestarted(turn.ctx);
  if (consent) turn.show(status, consentPage({ ...turn.form, ...consent, destination }));
  else if (!halfway) await askToSignIn(turn, status, { restarted });
  else if (hasFactor(halfway.factors)) await askForSecondFactor(turn, halfway, status);
  else await askToEnrol(turn, halfway);
}

async function takeConsent(turn: Turn, form: URLSearchParams): Promise<void> {
  const decision = form.get('decision');
  if (decision === 'allow') turn.goOn(await turn.interaction.allow());
  else if (decision === 'deny') turn.goOn(await turn.interaction.deny());
  else await ask(turn, 400);
}

/** A form counts only at its own step. Any other leads to the page of the step that is due. */
async function take(turn: Turn, form: URLSearchParams): Promise<void> {
  const { ctx, interaction } = turn;
  const { step, halfway } = interaction;
  const intent = form.get(INTENT);
  if (step === 'consent') return takeConsent(turn, form);
  if (interaction.repeat && SINGLE_USE.includes(intent)) return turn.goOn(await interaction.repeat());
  if (!halfway) return takeSignIn(turn, form);
  if (intent === 'start-over') return seeOther(ctx, await interaction.startOver());

  const isEnrolled = hasFactor(halfway.factors);
  if (form.has('factor')) return isEnrolled ? refuseEnrolment(turn, halfway, form) : takeEnrolment(turn, halfway, form);
  if (isEnrolled && (intent === 'code' || intent === 'recovery-code')) return takeCode(turn, halfway, form, intent);
  if (isEnrolled && intent === 'passkey') return takePasskey(turn, halfway, form);
  seeOther(ctx, turn.form.action);
}

export function addInteractionRoutes(router: Router<Visit>, parts: PageParts): void {
  const { config, engine, csrf, layout } = parts;
  const stale = staleRequests(config.issuer, engine, layout);

  async function findTurn(ctx: Context): Promise<Turn | undefined> {
    const interaction = await engine.findInteraction(ctx.req, ctx.res);
    const waits = interaction && interaction.id === ctx.params.id && (ctx.method === 'POST' || !interaction.answered);
    return waits ? takeTurn(ctx, interaction, parts, stale) : undefined;
  }

  function showCodes(ctx: Context, held: HeldCodes): void {
    const form = { action: pagePath(ctx, config.issuer), csrfField: csrf.field(ctx.params.id ?? '') };
    sendPage(ctx, 200, layout(saveCodesPage(form, { ...held, issuer: config.issuer })));
  }

  router.get('/interaction/:id', async (ctx) => {
    // They are shown whatever has become of the request, since nothing else can show them.
    const held = findHeldCodes(ctx, parts);
    if (held) return showCodes(ctx, held);
    const turn = await findTurn(ctx);
    if (!turn) await stale.answer(ctx);
    else if (turn.interaction.shortcut) turn.goOn(turn.interaction.shortcut);
    else await ask(turn);
  });

  router.post('/interaction/:id', async (ctx) => {
    const held = findHeldCodes(ctx, parts);
    const turn = await findTurn(ctx);
    if (!turn && !held) return stale.answer(ctx);

    const form = await readForm(ctx.req);
    const page = pagePath(ctx, config.issuer);
    if (!csrf.accepts(ctx.params.id ?? '', form, ctx.headers)) {
      ctx.state.log.warn({ origin: ctx.headers.origin }, 'form refused: wrong CSRF token or foreign origin');
      return sendPage(ctx, 403, layout(unverifiedFormPage(page)));
    }
    if (turn && !held) return take(turn, form);
    if (form.get(INTENT) !== 'codes-saved') return seeOther(ctx, page);
    dropHeldCodes(ctx, parts);
    if (turn && held) turn.goOn(held.location);
    else await stale.answer(ctx);
  });
}
