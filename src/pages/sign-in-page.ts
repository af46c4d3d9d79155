import type { PasskeyChallenge } from '../directory/factors/contract.js';
import { ceremonyForm, OR_PASSKEY } from './factors/fields.js';
import { blamed, hiddenField, problemNote, type FormTarget } from './form-parts.js';
import { html } from './html.js';
import type { Page } from './layout.js';
import { INTENT } from './turn.js';

export interface SignInState {
  username?: string;
  problem?: string;
  passkeyProblem?: string;
  /** The page stands in for one that had expired. */
  restarted?: boolean;
}

interface SignInForm extends FormTarget, SignInState {
  clientName: string;
  /** The signed-in user, who may go on without a password. */
  currentUsername?: string;
  /** Missing where passkeys do not work. */
  challenge?: PasskeyChallenge;
  forgotPath?: string;
}

export function signInPage(form: SignInForm): Page {
  const { action, csrfField, clientName, username, problem, restarted, currentUsername } = form;
  const { challenge, passkeyProblem, forgotPath } = form;
  const described = blamed(problem);
  // Autofill would suggest the passkey that has just failed.
  const ceremony = passkeyProblem ? 'get' : 'autofill';
  return {
    title: currentUsername ? 'Choose an account' : 'Sign in',
    script: 'question.js',
    body: html`<p class="quiet">to continue to <strong>${clientName}</strong></p>
      ${restarted && html`<p class="notice" role="status">That page was open too long, or another tab has changed who is signed in. Please sign in again.</p>`}
      ${problemNote(problem ?? passkeyProblem)}
      <form method="post" action="${action}">
        ${csrfField}
        <label for="username">Username or email</label>
        <input
          id="username"
          name="username"
          type="text"
          value="${username}"
          autocomplete="${challenge ? 'username webauthn' : 'username'}"
          autocapitalize="none"
          spellcheck="false"
          required
          ${described}
          ${!username && html`autofocus`}
        />
        <label for="password">Password</label>
        <input
          id="password"
          name="password"
          type="password"
          autocomplete="current-password"
          required
          ${described}
          ${username && html`autofocus`}
        />
        <div class="actions"><button type="submit">Sign in</button></div>
      </form>
      ${forgotPath && html`<p><a href="${forgotPath}">Forgot password?</a></p>`}
      ${challenge && ceremonyForm(form, ceremony, challenge, html`${hiddenField(INTENT, 'passkey-sign-in')} ${OR_PASSKEY}`)}
      ${
        currentUsername &&
        html`<form method="post" action="${action}">
          ${csrfField}
          <div class="actions">
            <button type="submit" name="decision" value="keep" class="secondary">Continue as ${currentUsername}</button>
          </div>
        </form>`
      }`,
  };
}
