import type { Environment } from './model.js';
import type { Path } from './problems.js';
import { isMapping } from './variables.js';

export interface Override {
  variable: string;
  path: Path;
  value: string;
}

const PATHS = {
  ISSUANT_ISSUER: ['issuer'],
  ISSUANT_HOST: ['listen', 'host'],
  ISSUANT_PORT: ['listen', 'port'],
  ISSUANT_STORE: ['store'],
};

/** The settings that the environment overrides. An empty variable counts as unset. */
export function overridesIn(env: Environment): Override[] {
  return Object.entries(PATHS).flatMap(([variable, path]) => {
    const value = env[variable]?.trim();
    // Kubernetes sets ISSUANT_PORT=tcp://… in every pod beside a Service that is named issuant.
    const isServiceLink = variable === 'ISSUANT_PORT' && value?.startsWith('tcp://');
    return value && !isServiceLink ? [{ variable, path, value }] : [];
  });
}

/** A section of the wrong type is left as it is, for the schema to report. */
export function withValueAt(data: unknown, [key, ...rest]: Path, value: string): unknown {
  if (key === undefined) return value;
  const section = data ?? {};
  return isMapping(section) ? { ...section, [key]: withValueAt(section[key], rest, value) } : data;
}
