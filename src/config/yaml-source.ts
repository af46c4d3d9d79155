import { isAlias, isMap, isScalar, isSeq, visit } from 'yaml';
import type { Alias, Document, Node, Pair, Scalar, YAMLMap } from 'yaml';
import { MAX_CHARACTERS, MAX_DEPTH, MAX_VALUES } from './limits.js';
import { lineage, pathKey, type Path, type Problems } from './problems.js';
import { parseYaml, QUOTE } from './yaml-syntax.js';

export interface Source {
  data: unknown;
  /** The line of the path, or of its nearest ancestor that the file has. */
  lineOf: (path: Path) => number;
}

/**
 * Reads YAML or JSON. Outside `claims`, every scalar but null stays the text that was written, so that the secret
 * `0123` is not the number 123: the schema makes numbers and booleans where it wants them.
 */
export function readYaml(text: string, problems: Problems): Source {
  const { document, lineAt, faults } = parseYaml(text);
  for (const [line, advice] of faults)
    problems.found.push({ path: [], line, message: `has a syntax error. ${advice}` });

  const reader = new Reader(aliasTargets(document), lineAt, new Set(faults.keys()), problems);
  const data = reader.read(document.contents, []);
  if (faults.size > 0 && !isMap(document.contents)) problems.giveUpOn([]);
  return {
    data,
    lineOf: (path) =>
      lineage(path)
        .map((ancestor) => reader.lines.get(pathKey(ancestor)))
        .find(Boolean) ?? 1,
  };
}

function aliasTargets(document: Document): Map<Alias, Node | undefined> {
  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node | undefined>();
  visit(document, {
    Node(_key, node, ancestors) {
      if (isAlias(node)) targets.set(node, anchors.get(node.source));
      else if (node.anchor) anchors.set(node.anchor, node);
      return ancestors.length > 2 * MAX_DEPTH + 2 ? visit.SKIP : undefined;
    },
  });
  return targets;
}

function isClaimValue(path: Path): boolean {
  return path.some((step, index) => step === 'claims' && index >= 2 && path[index - 1] !== 'policies');
}

class Reader {
  readonly lines = new Map<string, number>();
  #section: Path | undefined;
  #values = 0;
  #characters = 0;

  constructor(
    private readonly targets: Map<Alias, Node | undefined>,
    private readonly lineAt: (offset?: number) => number,
    private readonly faultyLines: ReadonlySet<number>,
    private readonly problems: Problems,
  ) {}

  read(written: unknown, path: Path): unknown {
    const node = this.#follow(written, path, path.length);
    if (isScalar(node)) return this.#scalar(node, path);
    if (isSeq(node)) return node.items.map((item, index) => this.#entry(item, item, [...path, index]));
    if (!isMap(node)) return null;
    const pairs = [...this.#pairs(node, path, path.length)];
    return Object.fromEntries(pairs.map(([key, pair]) => [key, this.#entry(pair.key, pair.value, [...path, key])]));
  }

  #entry(start: unknown, value: unknown, path: Path): unknown {
    const [first, last] = [this.#lineOf(start, 0), this.#lineOf(value, 1)];
    if (first !== undefined) this.lines.set(pathKey(path), first);
    const isFaulty = this.faultyLines.has(first ?? 0) || (isScalar(value) && this.faultyLines.has(last ?? 0));
    // What the parser made of the text around a syntax error is a guess, so its whole API, client or user is left out.
    if (isFaulty) this.problems.giveUpOn(path.slice(0, 2));
    // A wrongly indented line may land at the top level, though it belongs to the section above it.
    if (path.length === 1 && isFaulty) this.problems.giveUpOn(this.#section ?? path);
    else if (path.length === 1) this.#section = path;
    return this.read(value, path);
  }

  #lineOf(node: unknown, edge: 0 | 1): number | undefined {
    const range = isScalar(node) || isMap(node) || isSeq(node) || isAlias(node) ? node.range : undefined;
    return range ? this.lineAt(range[edge]) : undefined;
  }

  /** The node behind an alias. Every node passes here, which bounds the work. */
  #follow(written: unknown, path: Path, depth: number): unknown {
    if (this.#values > MAX_VALUES || this.#characters > MAX_CHARACTERS) return undefined;
    const node = isAlias(written) ? this.targets.get(written) : written;
    this.#values += 1;
    this.#characters += isScalar(node) ? (node.source?.length ?? 0) : 0;
    if (this.#values > MAX_VALUES || this.#characters > MAX_CHARACTERS) {
      this.problems.reject([], `is too large with its aliases expanded: over ${MAX_VALUES} values or 8 MiB of text.`);
    } else if (depth > MAX_DEPTH) {
      this.problems.reject(path.slice(0, 2), `is nested more than ${MAX_DEPTH} levels deep, or contains itself.`);
      return undefined;
    } else if (isAlias(written) && !node) {
      this.problems.reject(path, 'is an alias with no anchor above it. Put text that starts with * in quotes.');
    }
    return node;
  }

  #scalar({ value, source }: Scalar, path: Path): unknown {
    if (value === null || typeof value === 'string') return value;
    if (!isClaimValue(path)) return source;
    if (typeof value === 'boolean') return value;
    if (typeof value === 'number' && JSON.stringify(value) === source) return value;
    this.problems.reject(path, 'would not reach a token as it is written. Put it in quotes, or write a plain number.');
    return source;
  }

  /** A mapping's own pairs, laid over those that it merges in with `<<`. */
  #pairs(map: YAMLMap, path: Path, depth: number): Map<string, Pair> {
    const own = new Map<string, Pair>();
    const merged = new Map<string, Pair>();
    for (const pair of map.items) {
      const key = this.#follow(pair.key, path, depth);
      const line = this.#lineOf(pair.key, 0);
      const report = (at: Path, message: string): void => {
        const isKnown = this.faultyLines.has(line ?? 0) || this.problems.isUnusable(at);
        if (!isKnown) this.problems.found.push({ path: at, line, message });
      };
      const name = isScalar(key) ? (key.source ?? '') : undefined;
      if (name === undefined) {
        report(path, `has a key that is not text. ${QUOTE}`);
      } else if (/^\/[/*]/.test(name)) {
        report(path, 'has a // or /* comment, which neither JSON nor YAML allows. Remove it.');
      } else if (pair.value === null) {
        // Not named, since in { password: a,b } it is the rest of the password.
        report(path, `has a key with no value. Put a space after each colon. ${QUOTE}`);
      } else if (name === '<<') {
        for (const [inherited, from] of this.#merge(pair.value, path, depth + 1)) merged.set(inherited, from);
      } else if (own.has(name)) {
        report([...path, name], `is already set on line ${this.#lineOf(own.get(name)?.key, 0) ?? 1}. Keep one.`);
      } else {
        own.set(name, pair);
      }
    }
    return new Map([...merged, ...own]);
  }

  #merge(written: unknown, path: Path, depth: number): [string, Pair][] {
    const node = this.#follow(written, path, depth);
    if (isMap(node)) return [...this.#pairs(node, path, depth)];
    // Of several mappings, the first wins.
    if (isSeq(node)) return node.items.toReversed().flatMap((item) => this.#merge(item, path, depth + 1));
    this.problems.report(path, 'merges something that is not a mapping. Write <<: *anchor.');
    return [];
  }
}
