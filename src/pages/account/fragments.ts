// Markup that several pages of the account share.
import { html, type Content, type Html } from '../html.js';
import type { Page } from '../layout.js';
import type { Call } from './place.js';

const UNITS = [
  ['year', 365 * 86_400],
  ['month', 30 * 86_400],
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** As an age, since the reader's time zone is unknown. */
export function ago({ clock }: Call, time: string): Html {
  const seconds = (clock() - Date.parse(time)) / 1000;
  const [unit, length] = UNITS.find(([, least]) => seconds >= least) ?? [];
  const words = unit ? new Intl.RelativeTimeFormat('en').format(-Math.floor(seconds / length), unit) : 'just now';
  return html`<time datetime="${time}" title="${time.slice(0, 16).replace('T', ' ')} UTC">${words}</time>`;
}

export function row(name: Content, detail: Content, action?: Content): Html {
  return html`<li>
    <div><bdi>${name}</bdi> <span class="hint">${detail}</span></div>
    ${action}
  </li>`;
}

/** `label` says to a screen reader what the short text acts on, and begins with that text. */
export function rowLink(href: string, text: string, label: string): Html {
  return html`<a class="button secondary small" href="${href}" aria-label="${label}">${text}</a>`;
}

export function rowButton({ csrfField }: Call, action: string, id: string, text: string, label: string): Html {
  return html`<form method="post" action="${action}">
    ${csrfField}
    <button type="submit" name="id" value="${id}" class="secondary small" aria-label="${label}">${text}</button>
  </form>`;
}

export function whose({ session }: Call): Html {
  return html`<p class="quiet">for <strong>${session.user.username}</strong></p>`;
}

export function backLink({ pathTo }: Call): Html {
  return html`<p class="back"><a href="${pathTo('overview')}">Back to your account</a></p>`;
}

interface Question {
  title: string;
  consequences: Html;
  action: string;
  verb: string;
}

export function confirmationPage(call: Call, { title, consequences, action, verb }: Question): Page {
  return {
    title,
    body: html`${whose(call)} ${consequences}
      <form method="post" action="${action}">
        ${call.csrfField}
        <div class="actions">
          <button type="submit" class="danger">${verb}</button>
          <a class="button secondary" href="${call.pathTo('overview')}">Cancel</a>
        </div>
      </form>`,
  };
}
