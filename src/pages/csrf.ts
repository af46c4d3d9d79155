import { createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { KeySet } from '../keys/key-set.js';
import { html, type Html } from './html.js';

const FIELD = 'csrf';

/** `subject` ties a form to one browser: an id that only its cookie leads to, such as an interaction's. */
export interface Csrf {
  field(subject: string): Html;
  accepts(subject: string, form: URLSearchParams, headers: IncomingHttpHeaders): boolean;
}

export function createCsrf(issuer: string, keys: KeySet): Csrf {
  const { origin } = new URL(issuer);
  const secret = keys.secret('csrf');
  const tokenFor = (subject: string): string => createHmac('sha256', secret).update(subject).digest('base64url');

  return {
    field: (subject) => html`<input type="hidden" name="${FIELD}" value="${tokenFor(subject)}" />`,

    accepts(subject, form, headers) {
      if (saysForeign(headers, origin)) return false;
      const expected = Buffer.from(tokenFor(subject));
      const given = Buffer.from(form.get(FIELD) ?? '');
      return given.length === expected.length && timingSafeEqual(given, expected);
    },
  };
}

function saysForeign(headers: IncomingHttpHeaders, ownOrigin: string): boolean {
  const { origin, 'sec-fetch-site': site } = headers;
  if (site !== undefined && site !== 'same-origin' && site !== 'none') return true;
  // Behind a proxy that sets `Referrer-Policy: no-referrer`, our own forms arrive with a null origin.
  if (origin === 'null') return site !== 'same-origin';
  return origin !== undefined && origin !== ownOrigin;
}
