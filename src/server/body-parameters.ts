import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders } from 'node:http';
import { TextDecoder } from 'node:util';
import { RequestBodyError } from '../pages/request-body.js';
import { jsonParameters } from './json-parameters.js';

const FORM = 'application/x-www-form-urlencoded';
const JSON_TYPE = /^(application\/([\w.-]+\+)?json|text\/json)$/;
/** What curl, fetch and others put on a body when they are told no type. */
const DEFAULT_TYPES = ['', FORM, 'text/plain'];
const UTF_8 = new TextDecoder('utf-8', { fatal: true });
const UTF_16_MARKS = new Map([
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
]);

/** The parameters in the body of a client's POST: a form, or a JSON object. */
export function bodyParameters(headers: IncomingHttpHeaders, body: Buffer): URLSearchParams {
  if (body.length === 0) return new URLSearchParams();
  if (!['', 'identity'].includes(headers['content-encoding']?.toLowerCase() ?? '')) {
    throw new RequestBodyError(400, 'The body must not be compressed. Send it with no Content-Encoding.');
  }
  const contentType = headers['content-type']?.toLowerCase() ?? '';
  const type = contentType.split(';', 1).join('').trim();
  const isJson = JSON_TYPE.test(type);
  if (!isJson && !DEFAULT_TYPES.includes(type)) {
    const what = type.startsWith('multipart/') ? 'A multipart body' : 'This Content-Type';
    throw new RequestBodyError(400, `${what} is not accepted. Send ${FORM} or application/json.`);
  }

  const charset = /;\s*charset="?([^";\s]+)/.exec(contentType)?.[1];
  const text = decoded(body, charset);
  if (isJson && /^\w+=/.test(text)) {
    throw new RequestBodyError(400, `The Content-Type says JSON, but the body is a form. Send it as ${FORM}.`);
  }
  if (isJson || /^\s*[{[]/.test(text)) return jsonParameters(text);
  // A form that was read from a file ends in a line break.
  const form = text.replace(/\r?\n$/, '');
  return new URLSearchParams(charset === 'iso-8859-1' ? withUtf8Escapes(form) : form);
}

function decoded(body: Buffer, charset = 'utf-8'): string {
  const marked = UTF_16_MARKS.get(body.toString('hex', 0, 2));
  // Libraries name Latin-1 by default, also for bytes that their caller has made.
  const encoding = marked ?? (charset === 'iso-8859-1' && isUtf8(body) ? 'utf-8' : charset);
  try {
    return (encoding === 'utf-8' ? UTF_8 : new TextDecoder(encoding, { fatal: true })).decode(body);
  } catch (cause) {
    throw new RequestBodyError(400, 'The charset of the body is unknown, or does not fit it. Send UTF-8.', { cause });
  }
}

/** Apache HttpClient writes the escapes of a form in Latin-1. */
function withUtf8Escapes(form: string): string {
  return form.replace(/(%[89a-f][\da-f])+/gi, (escapes) => {
    const bytes = Buffer.from(escapes.replaceAll('%', ''), 'hex');
    return isUtf8(bytes) ? escapes : encodeURIComponent(bytes.toString('latin1'));
  });
}
