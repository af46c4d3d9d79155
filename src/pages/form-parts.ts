// Markup that the forms of all pages share.
import { html, type Content, type Html } from './html.js';

export interface FormTarget {
  action: string;
  csrfField: Html;
}

export function hiddenField(name: string, value: string): Html {
  return html`<input type="hidden" name="${name}" value="${value}" />`;
}

export function problemNote(problem: string | undefined): Content {
  return problem && html`<p id="problem" class="problem" role="alert">${problem}</p>`;
}

/** The attributes of the field that `problemNote` is about. */
export function blamed(problem: string | undefined): Content {
  return problem && html`aria-invalid="true" aria-describedby="problem"`;
}
