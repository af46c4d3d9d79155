import { visit } from 'jsonc-parser';
import type { ParameterizedContext } from 'koa';
import { readBody } from '../pages/request-body.js';
import { Problem } from './problem.js';

const MAX_BYTES = 48 * 1024;
const MAX_DEPTH = 32;

function refuse(message: string): never {
  throw new Problem(400, 'invalid', message);
}

function textOf(bytes: Buffer): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return refuse('The body is not UTF-8.');
  }
}

/** `JSON.parse` would hide a repeated key, nest without end, and quote the body, with its password, in an error. */
function checkSyntax(text: string): void {
  const open: Set<string>[] = [];
  const at = (line: number, column: number): string => `at line ${line + 1}, column ${column + 1}`;
  function enter(): void {
    if (open.push(new Set()) > MAX_DEPTH) refuse(`The body nests more than ${MAX_DEPTH} deep.`);
  }
  const leave = (): void => void open.pop();
  visit(
    text,
    {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: leave,
      onArrayEnd: leave,
      onObjectProperty(name, _offset, _length, line, column) {
        if (name === '__proto__') refuse(`The key __proto__ ${at(line, column)} is not allowed.`);
        if (open.at(-1)?.has(name)) refuse(`The key ${at(line, column)} is repeated.`);
        open.at(-1)?.add(name);
      },
      onError: (_code, _offset, _length, line, column) => refuse(`The body is not valid JSON ${at(line, column)}.`),
    },
    { disallowComments: true },
  );
}

/** No body at all reads as an empty object. */
export async function readJson(ctx: ParameterizedContext<unknown>, types: string[]): Promise<unknown> {
  const bytes = await readBody(ctx.req, MAX_BYTES);
  if (bytes.length === 0) return {};
  if (!ctx.is(types)) {
    throw new Problem(415, 'unsupported_media_type', `The Content-Type must be ${types.join(' or ')}.`);
  }
  const text = textOf(bytes);
  checkSyntax(text);
  return JSON.parse(text);
}
