import { IssuantError } from '../../config/errors.js';
import { parseObject, type JsonObject } from './json.js';

export const MAX_INPUT_BYTES = 256 * 1024;

const TOKEN_MEMBERS = ['access_token', 'accessToken', 'token', 'id_token', 'refresh_token'];
const LABEL = /^(?:(?:-H|--header)\s+)?["']?(?:authorization["']?\s*[:=]\s*["']?)?(?:(?:bearer|dpop)\s+)?/i;
const WRAPPING = /[\s"'`‘’“”,;]/;

function fromResponse(response: JsonObject): { token: string; member: string } {
  for (const member of TOKEN_MEMBERS) {
    const token = response[member];
    if (typeof token === 'string') return { token, member };
  }
  const cause = 'error' in response ? 'is an error answer, with no token in it' : 'has no access_token';
  throw new IssuantError('no_token', `The JSON ${cause}. Pass a token, or a successful token response.`);
}

function unwrapped(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && WRAPPING.test(text.charAt(start))) start++;
  while (end > start && WRAPPING.test(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

/** The token in what a person pasted. `member` names where it stood in a token response. */
export function pastedToken(input: string): { token: string; member?: string } {
  const text = unwrapped(input.replace(/\p{Cf}/gu, ''));
  // A terminal wraps a long response in the middle of its strings.
  const response = parseObject(text.replace(/[\r\n]/g, ''));
  if (!response && text.startsWith('{')) {
    throw new IssuantError('no_token', 'The input starts like JSON but is not valid. Copy the whole token response.');
  }
  const found = response ? fromResponse(response) : { token: text };
  const token = unwrapped(found.token.replace(LABEL, '')).replace(/\\\r?\n|\s/g, '');
  if (token === '' || /^(bearer|dpop)$/i.test(token)) {
    throw new IssuantError('no_token', 'The token is empty. If it comes from a variable, check that it is set.');
  }
  return { ...found, token };
}
