import { visit } from 'jsonc-parser';
import { RequestBodyError } from '../pages/request-body.js';

const LISTS = ['scope', 'resource', 'audience'];

/** A key that does not look like a parameter's name may be a misplaced secret. */
const named = (key: string): string => (/^[a-z_]{1,24}$/.test(key) ? `The key ${key}` : 'A key');

function refuse(message: string): never {
  throw new RequestBodyError(400, message);
}

/** The form that a flat JSON object stands for. `JSON.parse` would hide a repeated key and round a long number. */
export function jsonParameters(text: string): URLSearchParams {
  const values = new Map<string, string[]>();
  let key: string | undefined;
  let opened = false;
  let inList = false;

  function currentKey(): string {
    return key ?? refuse('The JSON body must be an object.');
  }
  function refuseValue(): never {
    const name = currentKey();
    refuse(`${named(name)} of the JSON body must hold a string${LISTS.includes(name) ? ' or a list of strings' : ''}.`);
  }

  // Each refusal ends the walk, so it never goes deeper than a list in the object.
  visit(
    text,
    {
      onObjectBegin() {
        if (opened) refuseValue();
        opened = true;
      },
      onObjectProperty(name) {
        if (values.has(name)) refuse(`${named(name)} is repeated in the JSON body.`);
        values.set(name, []);
        key = name;
      },
      onArrayBegin() {
        if (inList || !LISTS.includes(currentKey())) refuseValue();
        inList = true;
      },
      onArrayEnd() {
        inList = false;
      },
      onLiteralValue(value: unknown, offset, length) {
        const list = values.get(currentKey());
        if (typeof value === 'string') list?.push(value);
        else if (inList) refuseValue();
        else if (value !== null) list?.push(text.slice(offset, offset + length));
      },
      onError(_code, _offset, _length, line, column) {
        refuse(`The body is not valid JSON at line ${line + 1}, column ${column + 1}.`);
      },
    },
    { disallowComments: true },
  );

  const form = new URLSearchParams();
  for (const [name, list] of values) {
    for (const value of name === 'scope' ? [list.join(' ')] : list) form.append(name, value);
  }
  return form;
}
