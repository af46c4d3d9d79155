import { html, type Html } from './html.js';
import type { Page } from './layout.js';

interface SignInForm {
  action: string;
  csrfField: Html;
  clientName: string;
  username?: string;
  problem?: string;
}

export function signInPage({ action, csrfField, clientName, username, problem }: SignInForm): Page {
  const described = problem && html`aria-invalid="true" aria-describedby="problem"`;
  return {
    title: 'Sign in',
    body: html`<p class="quiet">to continue to <strong>${clientName}</strong></p>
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
      </form>`,
  };
}
