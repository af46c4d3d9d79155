import { problemNote } from '../form-parts.js';
import { html, type Html } from '../html.js';
import type { Page } from '../layout.js';

interface SetPasswordForm {
  action: string;
  csrfField: Html;
  token: string;
  username: string;
  /** The user has no password yet. */
  isFirst: boolean;
  problem?: string;
}

/** The username is a field, so that a password manager knows whose password to save. */
export function setPasswordPage({ action, csrfField, token, username, isFirst, problem }: SetPasswordForm): Page {
  const described = problem ? html`aria-invalid="true" aria-describedby="problem rule"` : html`aria-describedby="rule"`;
  return {
    title: isFirst ? 'Choose your password' : 'Choose a new password',
    script: 'double-click.js',
    body: html`<p id="rule" class="quiet">
        Use 8 characters or more, and no common password. ${!isFirst && 'Setting it signs you out everywhere.'}
      </p>
      ${problemNote(problem)}
      <form method="post" action="${action}">
        ${csrfField}
        <input type="hidden" name="token" value="${token}" />
        <label for="username">Username</label>
        <input id="username" name="username" type="text" value="${username}" autocomplete="username" readonly />
        <label for="password">New password</label>
        <input
          id="password"
          name="password"
          type="password"
          autocomplete="new-password"
          minlength="8"
          required
          autofocus
          ${described}
        />
        <label for="repeat">Repeat the password</label>
        <input id="repeat" name="repeat" type="password" autocomplete="new-password" required />
        <div class="actions"><button type="submit">Set password</button></div>
      </form>`,
  };
}

export function passwordSetPage(signIn: string): Page {
  return {
    title: 'Your password is set',
    body: html`<p>Sign in with it here, or go back to the app that you want to use.</p>
      <div class="actions"><a class="button" href="${signIn}">Sign in</a></div>`,
  };
}

export function deadLinkPage({ signIn, forgot }: { signIn: string; forgot?: string }): Page {
  return {
    title: 'This link does not work',
    body: html`<p>
        It has been used, has expired, or was replaced by a newer one. If you copied it, check that it is whole.
      </p>
      ${!forgot && html`<p>Ask your administrator for a new link.</p>`}
      <div class="actions">
        ${forgot && html`<a class="button" href="${forgot}">Get a new link</a>`}
        <a class="button secondary" href="${signIn}">Sign in</a>
      </div>`,
  };
}
