// What the forms for enrolling a factor share with those for showing one.
import type { PasskeyAnswer, PasskeyChallenge } from '../../directory/factors/contract.js';
import { blamed, hiddenField, type FormTarget } from '../form-parts.js';
import { html, type Html } from '../html.js';

export function codeField({ problem, autofocus }: { problem?: string; autofocus: boolean }): Html {
  return html`<label for="code">Code</label>
    <input
      id="code"
      name="code"
      type="text"
      class="user-code"
      inputmode="numeric"
      autocomplete="one-time-code"
      spellcheck="false"
      required
      ${blamed(problem)}
      ${autofocus && html`autofocus`}
    />`;
}

/** With `autofill`, the browser also offers its passkeys in the username field. */
type Ceremony = 'create' | 'get' | 'autofill';

/** Hidden until passkeys.js finds that the browser can answer it. */
export function ceremonyForm(target: FormTarget, ceremony: Ceremony, challenge: PasskeyChallenge, body: Html): Html {
  return html`<form
    method="post"
    action="${target.action}"
    data-passkey="${ceremony}"
    data-options="${challenge.options}"
    hidden
  >
    ${target.csrfField} ${hiddenField('ticket', challenge.ticket)} ${hiddenField('response', '')} ${body}
  </form>`;
}

export const OR_PASSKEY = html`<p class="divider">or</p>
  <div class="actions"><button type="submit" class="secondary">Use a passkey</button></div>`;

/** Stands in for a `ceremonyForm` that the browser cannot answer. */
export const NO_PASSKEYS = html`<noscript
    ><p class="notice">Passkeys need JavaScript, which is turned off.</p></noscript
  >
  <p class="notice" data-no-passkeys hidden>This browser cannot use passkeys.</p>`;

export function passkeyAnswerIn(form: URLSearchParams): PasskeyAnswer {
  return { ticket: form.get('ticket') ?? '', response: form.get('response') ?? '' };
}
