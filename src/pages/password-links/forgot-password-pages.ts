import { problemNote } from '../form-parts.js';
import { html, type Html } from '../html.js';
import type { Page } from '../layout.js';

export const LONGEST_LOGIN = 512;

interface ForgotPasswordForm {
  action: string;
  csrfField: Html;
  login?: string;
  problem?: string;
}

export function forgotPasswordPage({ action, csrfField, login, problem }: ForgotPasswordForm): Page {
  return {
    title: 'Reset your password',
    script: 'double-click.js',
    body: html`<p class="quiet">We will mail you a link to choose a new one.</p>
      ${problemNote(problem)}
      <form method="post" action="${action}">
        ${csrfField}
        <label for="username">Username or email</label>
        <input
          id="username"
          name="username"
          type="text"
          value="${login}"
          autocomplete="username"
          autocapitalize="none"
          spellcheck="false"
          required
          autofocus
          ${problem && html`aria-describedby="problem"`}
        />
        <div class="actions"><button type="submit">Send the link</button></div>
      </form>`,
  };
}

/** The same for everyone: it must not tell who has an account. */
export function resetAskedPage(formPath: string): Page {
  return {
    title: 'Check your mail',
    body: html`<p>If that account can be reset by mail, a link is on its way. It works for an hour.</p>
      <p class="quiet">
        If nothing comes, look in your spam folder, <a href="${formPath}">try again</a>, or ask your administrator.
      </p>`,
  };
}
