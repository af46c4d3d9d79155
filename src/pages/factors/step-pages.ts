// The pages that lead a user through their first factor at sign-in.
import type { Interaction } from '../../oidc/contract.js';
import { hiddenField, type FormTarget } from '../form-parts.js';
import { html, type Html } from '../html.js';
import type { Page } from '../layout.js';
import { INTENT } from '../turn.js';
import { FACTOR_ASSETS } from './assets.js';
import { recoveryCodesList, type NewCodes } from './recovery-codes.js';

export type Halfway = NonNullable<Interaction['halfway']>;

export interface StepForm extends FormTarget {
  clientName: string;
  username: string;
}

/** Every page of the second step says whose it is, and has a way out. */
export function stepPage({ action, csrfField, username }: StepForm, title: string, body: Html): Page {
  return {
    title,
    script: 'question.js',
    stylesheet: FACTOR_ASSETS.stylesheet,
    body: html`${body}
      <form method="post" action="${action}" class="start-over">
        ${csrfField} ${hiddenField(INTENT, 'start-over')} Not <strong>${username}</strong>?
        <button type="submit" class="link">Use another account</button>
      </form>`,
  };
}

function whyEnrol({ clientName }: StepForm): Html {
  return html`<p class="quiet">To continue to <strong>${clientName}</strong>, you need more than a password.</p>`;
}

export function chooseFactorPage(form: StepForm, passkey: Html, appPath: string): Page {
  const body = html`${whyEnrol(form)}
    <section>
      <h2>Passkey</h2>
      ${passkey}
    </section>
    <section>
      <h2>Authenticator app</h2>
      <p>Enter a code from an app on your phone when you sign in.</p>
      <div class="actions"><a class="button secondary" href="${appPath}">Use an authenticator app</a></div>
    </section>`;
  return stepPage(form, 'Set up a second factor', body);
}

export function setUpAppPage(form: StepForm, totp: Html, hasChoice: boolean): Page {
  const body = html`${!hasChoice && whyEnrol(form)} ${totp}
  ${hasChoice && html`<p><a href="${form.action}">Use a passkey instead</a></p>`}`;
  return stepPage(form, 'Set up an authenticator app', body);
}

export function saveCodesPage({ action, csrfField }: FormTarget, codes: NewCodes): Page {
  return {
    title: 'Save your recovery codes',
    ...FACTOR_ASSETS,
    body: html`${recoveryCodesList(codes)}
      <form method="post" action="${action}">
        ${csrfField} ${hiddenField(INTENT, 'codes-saved')}
        <div class="actions"><button type="submit">I have saved them</button></div>
      </form>`,
  };
}
