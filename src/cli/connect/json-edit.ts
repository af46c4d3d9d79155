import { applyEdits, stripComments, type Node } from 'jsonc-parser';

// jsonc-parser's own `modify` reformats the lines it touches and moves a line's comment to the new member.

export type Setting = string | boolean | Setting[] | { [key: string]: Setting };

/** ASCII only, which reads the same in every encoding and code page. */
function serialize(value: Setting, step = ''): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value, null, step).replace(/[\u007f-\uffff]/g, escaped);
}

const endOf = (node: Node): number => node.offset + node.length;

function indentAt(text: string, offset: number): string {
  const start = Math.max(text.lastIndexOf('\n', offset), text.lastIndexOf('\r', offset)) + 1;
  return /^[ \t]*/.exec(text.slice(start, offset))?.[0] ?? '';
}

/** The file's own line end, and one level of its indentation. */
function layoutOf(text: string): { eol: string; step: string } {
  return { eol: /\r\n|\r|\n/.exec(text)?.[0] ?? '\n', step: /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ' };
}

/** `text`, which holds comments at most, with an empty object after them. */
export function withEmptyObject(text: string): string {
  const { eol } = layoutOf(text);
  return `${text.trim() === '' ? '' : text.trimEnd() + eol}{}${eol}`;
}

export function replaceValue(text: string, { offset, length }: Node, value: Setting): string {
  return applyEdits(text, [{ offset, length, content: serialize(value) }]);
}

/** Adds a last member to an object, under `key`, or to an array. No character of `text` is changed or removed. */
export function appendMember(text: string, container: Node, value: Setting, key?: string): string {
  const { eol, step } = layoutOf(text);
  const label = key === undefined ? '' : `${serialize(key)}: `;
  const last = container.children?.at(-1);
  const from = last ? endOf(last) : container.offset + 1;
  const close = endOf(container) - 1;
  const tail = text.slice(from, close);
  const commentsEnd = tail.trimEnd().length;
  const lineBreak = tail.slice(commentsEnd).search(/[\r\n]/);
  if (last && lineBreak < 0) return `${text.slice(0, from)}, ${label}${serialize(value)}${text.slice(from)}`;

  const outer = indentAt(text, container.offset);
  const onOwnLine = last && /[\r\n]/.test(text.slice(container.offset, last.offset));
  const newLine = eol + (onOwnLine ? indentAt(text, last.offset) : outer + step);
  const member = newLine + label + serialize(value, step).replaceAll('\n', newLine);
  if (lineBreak < 0) return text.slice(0, close) + member + eol + outer + text.slice(close);

  const at = from + commentsEnd + lineBreak;
  const hasTrailingComma = stripComments(tail).includes(',');
  const [before, after] = hasTrailingComma ? ['', ','] : [last ? ',' : '', ''];
  return text.slice(0, from) + before + text.slice(from, at) + member + after + text.slice(at);
}
