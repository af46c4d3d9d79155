import type { FactorsView, PasskeyChallenge } from '../../directory/factors/contract.js';
import { blamed, hiddenField, problemNote } from '../form-parts.js';
import { html, type Content, type Html } from '../html.js';
import type { Page } from '../layout.js';
import { INTENT } from '../turn.js';
import { ceremonyForm, codeField, NO_PASSKEYS, OR_PASSKEY } from './fields.js';
import { stepPage, type StepForm } from './step-pages.js';

const FEW_CODES = 3;

export interface Problem {
  /** The form that it is about. */
  with?: 'code' | 'recovery-code' | 'passkey';
  text: string;
}

interface Ways {
  held: FactorsView;
  challenge?: PasskeyChallenge;
  problem?: Problem;
}

const textFor = (way: Problem['with'], problem?: Problem): string | undefined =>
  problem?.with === way ? problem?.text : undefined;

function codeForm({ action, csrfField }: StepForm, { problem }: Ways): Html {
  return html`<p>Enter the 6-digit code from your authenticator app.</p>
    <form method="post" action="${action}">
      ${csrfField} ${hiddenField(INTENT, 'code')}
      ${codeField({ problem: textFor('code', problem), autofocus: problem?.with !== 'recovery-code' })}
      <div class="actions"><button type="submit">Continue</button></div>
    </form>`;
}

function passkeyForm(form: StepForm, { held, challenge }: Ways): Content {
  if (!challenge) return !held.totp && html`<p class="notice">Your passkeys do not work at this address.</p>`;
  const intent = hiddenField(INTENT, 'passkey');
  if (held.totp) return ceremonyForm(form, 'get', challenge, html`${intent} ${OR_PASSKEY}`);
  const button = html`<div class="actions"><button type="submit">Use a passkey</button></div>`;
  return html`<p>Use your passkey to finish signing in.</p>
    ${ceremonyForm(form, 'get', challenge, html`${intent} ${button}`)} ${NO_PASSKEYS}`;
}

function recoveryForm({ action, csrfField }: StepForm, { held, problem }: Ways): Html {
  const left = held.recoveryCodesLeft;
  if (left === 0) {
    return html`<p class="notice">
      You have no recovery codes left. Make new ones on your account page. If you cannot sign in, ask your administrator
      to reset your second factors.
    </p>`;
  }
  const wrong = textFor('recovery-code', problem);
  return html`<details class="recovery" ${wrong && html`open`}>
      <summary>Use a recovery code</summary>
      <form method="post" action="${action}">
        ${csrfField} ${hiddenField(INTENT, 'recovery-code')}
        <label for="recovery-code">Recovery code</label>
        <input
          id="recovery-code"
          name="code"
          type="text"
          autocomplete="off"
          autocapitalize="none"
          spellcheck="false"
          required
          ${blamed(wrong)}
          ${wrong && html`autofocus`}
        />
        <p class="hint">If you have lost these too, ask your administrator to reset your second factors.</p>
        <div class="actions"><button type="submit" class="secondary">Use recovery code</button></div>
      </form>
    </details>
    ${
      left <= FEW_CODES &&
      html`<p class="notice">
        You have ${left === 1 ? 'one recovery code' : `${left} recovery codes`} left. Make new ones on your account
        page.
      </p>`
    }`;
}

export function secondFactorPage(form: StepForm, ways: Ways): Page {
  const body = html`<p class="quiet">to continue to <strong>${form.clientName}</strong></p>
    ${problemNote(ways.problem?.text)} ${ways.held.totp && codeForm(form, ways)} ${passkeyForm(form, ways)}
    ${recoveryForm(form, ways)}`;
  return stepPage(form, 'Confirm it is you', body);
}
