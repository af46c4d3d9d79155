import { problemNote } from '../form-parts.js';
import { html, type Html } from '../html.js';
import type { Page } from '../layout.js';
import { backLink, whose } from './fragments.js';
import type { Call } from './place.js';

export const DECLARED_PASSWORD = 'Your password is in the configuration. Ask whoever runs this service to change it.';

const FIELDS = {
  current: { label: 'Current password', autocomplete: 'current-password' },
  password: { label: 'New password', autocomplete: 'new-password' },
  repeated: { label: 'Repeat the new password', autocomplete: 'new-password' },
};

export interface PasswordProblem {
  field: keyof typeof FIELDS;
  text: string;
}

function input(name: PasswordProblem['field'], problem?: PasswordProblem, hint?: string): Html {
  const { label, autocomplete } = FIELDS[name];
  const isWrong = problem?.field === name;
  const descriptions = [isWrong && 'problem', hint && `${name}-hint`].filter(Boolean).join(' ');
  return html`<label for="${name}">${label}</label>
    <input
      id="${name}"
      name="${name}"
      type="password"
      autocomplete="${autocomplete}"
      required
      ${name === 'current' && html`autofocus`}
      ${name === 'password' && html`minlength="8"`}
      ${isWrong && html`aria-invalid="true"`}
      ${descriptions && html`aria-describedby="${descriptions}"`}
    />
    ${hint && html`<p id="${name}-hint" class="hint">${hint}</p>`}`;
}

/** The unseen username tells a password manager which of its entries to update. */
export function passwordPage(call: Call, problem?: PasswordProblem): Page {
  return {
    title: 'Change your password',
    body: html`${whose(call)} ${problemNote(problem?.text)}
      <form method="post" action="${call.pathTo('password')}">
        ${call.csrfField}
        <input name="username" type="text" value="${call.session.user.username}" autocomplete="username" hidden />
        ${input('current', problem)} ${input('password', problem, '8 characters or more, and not a common password.')}
        ${input('repeated', problem)}
        <div class="actions"><button type="submit">Change password</button></div>
      </form>
      <p class="quiet">You stay signed in here. Other browsers and your apps have to sign in again.</p>
      ${backLink(call)}`,
  };
}

export function declaredPasswordPage(call: Call): Page {
  return {
    title: 'Your password cannot be changed here',
    body: html`<p>${DECLARED_PASSWORD}</p>
      ${backLink(call)}`,
  };
}
