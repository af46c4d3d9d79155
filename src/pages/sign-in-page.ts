import { html, type Html } from './html.js';
import type { Page } from './layout.js';

interface SignInForm {
  action: string;
  csrfField: Html;
  clientName: string;
  username?: string;
  problem?: string;
  /** The page stands in for one that had expired. */
  restarted?: boolean;
  /** The signed-in user, who may go on without a password. */
  currentUsername?: string;
}

export function signInPage(form: SignInForm): Page {
  const { action, csrfField, clientName, username, problem, restarted, currentUsername } = form;
  const described = problem && html`aria-invalid="true" aria-describedby="problem"`;
  return {
    title: currentUsername ? 'Choose an account' : 'Sign in',
    script: 'question.js',
    body: html`<p class="quiet">to continue to <strong>${clientName}</strong></p>
      ${restarted && html`<p class="notice" role="status">That page was open too long, or another tab has changed who is signed in. Please sign in again.</p>`}
      ${problem && html`<p id="problem" class="problem" role="alert">${problem}</p>`}
      <form method="post" action="${action}">
        ${csrfField}
        <label for="username">Username or email</label>
        <input
          id="username"
          name="username"
          type="text"
          value="${username}"
          autocomplete="username"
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
