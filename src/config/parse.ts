import { ConfigError } from './errors.js';
import { MAX_PROBLEMS_SHOWN } from './limits.js';
import { readLogo } from './logo.js';
import type { Config, Environment } from './model.js';
import { overridesIn, withValueAt } from './overrides.js';
import { below, describeProblem, pathKey, Problems, type Path } from './problems.js';
import { resolveConfig } from './resolve.js';
import { checkRules } from './rules.js';
import { configSchema, draftSchema } from './schema.js';
import { checkShape, salvage } from './shape.js';
import { expandVariables } from './variables.js';

export type { ConfigInput } from './schema.js';

export interface ParseOptions {
  /** Where relative paths start. Default: the working directory. */
  directory?: string;
  /** For `${NAME}` and the `ISSUANT_*` overrides. Default: none. */
  env?: Environment;
}

/** The file that the input came from, with the problems met while reading it. */
export interface Origin {
  name: string;
  lineOf: (path: Path) => number;
  problems: Problems;
}

/** Checks a plain object, reads its logo and fills in its defaults. Throws a `ConfigError` that lists every problem. */
export function parseConfig(input: unknown, options: ParseOptions = {}, origin?: Origin): Config {
  const { directory = process.cwd(), env = {} } = options;
  const problems = origin?.problems ?? new Problems();
  const overrides = overridesIn(env);
  const overrideAt = (path: Path): string | undefined =>
    overrides.find((override) => pathKey(override.path) === pathKey(path))?.variable;

  const expanded = expandVariables(input ?? {}, env, (path, message) => {
    if (!overrideAt(path)) problems.reject(path, message);
  });
  const data = overrides.reduce((sofar, { path, value }) => withValueAt(sofar, path, value), expanded);
  const declared = checkShape(configSchema, data, problems);
  const draft = declared ?? salvage(draftSchema, data, problems);
  if (draft) checkRules(draft, problems);
  const logoFile = draft?.branding?.logo;
  const logo = logoFile ? readLogo(logoFile, directory, below(problems.report, 'branding', 'logo')) : undefined;
  if (declared && problems.found.length === 0) return resolveConfig(declared, directory, logo);

  const lines = problems.found
    .map((problem) => ({ ...problem, line: problem.line ?? origin?.lineOf(problem.path) ?? 0 }))
    .sort((a, b) => a.line - b.line)
    .map((problem) => {
      const place = overrideAt(problem.path) ?? (origin && `${origin.name}:${problem.line}`);
      return `${place ? `${place}: ` : ''}${describeProblem(problem)}`;
    });
  const hidden = lines.splice(MAX_PROBLEMS_SHOWN).length;
  throw new ConfigError(hidden > 0 ? [...lines, `…and ${hidden} more.`] : lines);
}
