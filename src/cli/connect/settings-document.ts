import { parseTree, printParseErrorCode, stripComments, visit, type Node } from 'jsonc-parser';
import { IssuantError } from '../../config/errors.js';
import { appendMember, replaceValue, withEmptyObject, type Setting } from './json-edit.js';

/** As in System.Text.Json. */
const MAX_DEPTH = 64;
const SYNTAX = { allowTrailingComma: true };

interface Entry {
  /** In upper case, and split at the colons of flat keys. */
  path: string[];
  node: Node;
}

const folded = (path: readonly string[]): string[] => path.map((name) => name.toUpperCase());
const startsWith = (path: string[], start: string[]): boolean => start.every((name, index) => name === path[index]);
const isContainer = ({ type }: Node): boolean => type === 'object' || type === 'array';

function entriesOf(node: Node, path: string[]): Entry[] {
  const below = (node.children ?? []).flatMap((child, index) => {
    const [key, value = child] = child.type === 'property' ? (child.children ?? []) : [];
    return entriesOf(value, [...path, ...folded(String(key?.value ?? index).split(':'))]);
  });
  return [{ path, node }, ...below];
}

/**
 * A JSON settings file as .NET reads it: letter case does not count, `"A:B"` is `B` in the section `A`, a section
 * may come in several parts, and an array is a section with the keys 0, 1 and so on.
 */
export class SettingsDocument {
  private entries: Entry[] = [];

  constructor(
    public text: string,
    private readonly name: string,
  ) {
    this.load(stripComments(text).trim() === '' ? withEmptyObject(text) : text);
  }

  /** Every value in .NET's settings is text. */
  get(path: string[]): string | undefined {
    const node = this.scalarAt(path);
    return node && node.type !== 'null' ? String(node.value) : undefined;
  }

  list(path: string[]): string[] {
    return this.below(path).flatMap((entry) => (entry.path.length === path.length + 1 && this.get(entry.path)) || []);
  }

  set(path: string[], value: string | boolean): void {
    const section = this.at(path).find(isContainer) ?? this.below(path)[0]?.node;
    if (section) throw this.refusal(section.offset, `${path.join(':')} must be a single value`);
    this.put(path, value);
  }

  /** Adds to the list at `path`. */
  add(path: string[], value: string): void {
    const taken = new Set(this.below(path).map((entry) => entry.path[path.length]));
    const array = this.at(path).find(({ type, children = [] }) => type === 'array' && !taken.has(`${children.length}`));
    if (array) return this.load(appendMember(this.text, array, value));
    if (taken.size === 0 && !this.at(path).some(isContainer)) {
      // .NET ignores a lone text where it expects a list. Its author meant a list of one.
      const lone = this.get(path);
      return this.put(path, lone && lone !== value ? [lone, value] : [value]);
    }
    let index = 0;
    while (taken.has(`${index}`)) index++;
    this.put([...path, `${index}`], value);
  }

  private put(path: string[], value: Setting): void {
    const existing = this.scalarAt(path);
    if (existing) return this.load(replaceValue(this.text, existing, value));
    const wanted = folded(path);
    const parent = this.entries
      .filter((entry) => entry.node.type === 'object' && startsWith(wanted, entry.path))
      .reduce((deepest, entry) => (entry.path.length > deepest.path.length ? entry : deepest));
    const depth = parent.path.length;
    const [key = '', ...inner] = path.slice(depth);
    const next = path.slice(0, depth + 1);
    // Beside flat keys a new one is flat too, so that no name appears twice in the object.
    if (this.below(next).length > 0) {
      return this.load(appendMember(this.text, parent.node, value, path.slice(depth).join(':')));
    }
    const [obstacle] = this.at(next);
    if (obstacle?.type === 'null') {
      this.load(replaceValue(this.text, obstacle, {}));
      return this.put(path, value);
    }
    if (obstacle) throw this.refusal(obstacle.offset, `${next.join(':')} must be an object`);
    const nested = inner.reduceRight<Setting>((child, name) => ({ [name]: child }), value);
    this.load(appendMember(this.text, parent.node, nested, key));
  }

  private within(path: string[]): Entry[] {
    const start = folded(path);
    return this.entries.filter((entry) => startsWith(entry.path, start));
  }

  private at(path: string[]): Node[] {
    return this.within(path).flatMap((entry) => (entry.path.length === path.length ? entry.node : []));
  }

  private below(path: string[]): Entry[] {
    return this.within(path).filter((entry) => entry.path.length > path.length);
  }

  private scalarAt(path: string[]): Node | undefined {
    return this.at(path).find((node) => !isContainer(node));
  }

  /** Every edit passes through here too, so a file that .NET would refuse is never the result. */
  private load(text: string): void {
    this.text = text;
    this.checkSyntax();
    const root = parseTree(text, [], SYNTAX);
    if (root?.type !== 'object') throw this.refusal(root?.offset ?? 0, 'the settings must be one JSON object');
    this.entries = entriesOf(root, []);
    const seen = new Set<string>();
    for (const { path, node } of this.entries.filter((entry) => !isContainer(entry.node))) {
      const key = path.join(':');
      if (seen.has(key)) throw this.refusal(node.offset, 'this key is set twice, as .NET ignores letter case');
      seen.add(key);
    }
  }

  private checkSyntax(): void {
    let depth = 0;
    const enter = (offset: number): void => {
      if (++depth > MAX_DEPTH) throw this.refusal(offset, `the JSON is nested more than ${MAX_DEPTH} deep`);
    };
    const leave = (): void => void depth--;
    const nesting = { onObjectBegin: enter, onArrayBegin: enter, onObjectEnd: leave, onArrayEnd: leave };
    const onError = (code: Parameters<typeof printParseErrorCode>[0], offset: number): never => {
      const cause = printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
      throw this.refusal(offset, `this is not valid JSON (${cause.toLowerCase()})`);
    };
    visit(this.text, { ...nesting, onError }, SYNTAX);
  }

  private refusal(offset: number, cause: string): IssuantError {
    const line = this.text.slice(0, offset).split(/\r\n|\r|\n/).length;
    return new IssuantError('invalid_appsettings', `${this.name}:${line}: ${cause}. The file was not changed.`);
  }
}
