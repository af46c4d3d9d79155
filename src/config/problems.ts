export type Path = readonly PropertyKey[];

/** `message` continues a sentence that begins with the path. It never holds a value that might be secret. */
export interface Problem {
  path: Path;
  message: string;
  /** For a problem that its path does not locate. */
  line?: number;
}

/** Records a problem. Without a message there is none, so that the result of a check can be passed as it is. */
export type Report = (path: Path, message: string | undefined) => void;

/** A report whose paths start at `prefix`. */
export function below(report: Report, ...prefix: Path): Report {
  return (path, message) => {
    report([...prefix, ...path], message);
  };
}

export function pathKey(path: Path): string {
  return JSON.stringify(path.map(String));
}

/** The path and each of its ancestors, longest first. */
export function lineage(path: Path): Path[] {
  return [...path.map((_, index) => path.slice(0, path.length - index)), []];
}

export function describeProblem({ path, message }: Problem): string {
  return `${path.length === 0 ? 'The configuration' : describePath(path)} ${message}`;
}

export function describePath(path: Path): string {
  return path
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : `${index ? '.' : ''}${shown(String(step))}`))
    .join('');
}

/** A name made fit for one line of a terminal. */
export function shown(name: string): string {
  // With the space after its colon forgotten, a secret becomes part of a key.
  const safe = name.replace(/((?:secret|password)(?:hash)?\s*[:= ]|:\/\/(?=.*@)).+/is, '$1…').replace(/\p{C}/gu, '?');
  return safe.length > 80 ? `${safe.slice(0, 80)}…` : safe;
}

/** Collects problems, and keeps quiet about those that only follow from an earlier one. */
export class Problems {
  readonly found: Problem[] = [];
  readonly #unusable = new Set<string>();

  readonly report: Report = (path, message) => {
    if (message !== undefined && !this.isUnusable(path)) this.found.push({ path, message });
  };

  /** Reports a value that cannot be checked any further. */
  readonly reject: Report = (path, message) => {
    this.report(path, message);
    this.giveUpOn(path);
  };

  giveUpOn(path: Path): void {
    this.#unusable.add(pathKey(path));
  }

  isUnusable(path: Path): boolean {
    return this.#unusable.size > 0 && lineage(path).some((ancestor) => this.#unusable.has(pathKey(ancestor)));
  }
}
