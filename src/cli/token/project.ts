import { readdirSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ConfigError } from '../../config/errors.js';
import { describeFileError } from '../../store/file-errors.js';

export interface ProjectOptions {
  project?: string;
  appsettingsFile?: string;
  scheme?: string;
}

const PROJECT_FILE = /\.(cs|fs|vb)proj$/i;
const SETTINGS = 'appsettings.Development.json';

function projectAt(path: string): { folder: string; names: string[] } {
  try {
    const isFolder = statSync(path).isDirectory();
    const folder = isFolder ? path : dirname(path);
    const names = readdirSync(folder);
    if ((isFolder ? names : [path]).some((name) => PROJECT_FILE.test(name))) return { folder, names };
  } catch (error) {
    throw new ConfigError([`Cannot read the project ${path}: ${describeFileError(error)}.`]);
  }
  throw new ConfigError([`${path} is not a .NET project. Give --project a .csproj file, or the folder that has one.`]);
}

/** The ASP.NET Core settings file that the options ask to set up, if they do. */
export function settingsFileOf({ project, appsettingsFile, scheme }: ProjectOptions, cwd: string): string | undefined {
  if (project === '' || appsettingsFile === '')
    throw new ConfigError(['--project and --appsettings-file need a path.']);
  if (project === undefined && appsettingsFile !== undefined) return resolve(cwd, appsettingsFile);
  if (project === undefined && scheme === undefined) return undefined;
  const { folder, names } = projectAt(resolve(cwd, project ?? '.'));
  const present = names.includes(SETTINGS)
    ? SETTINGS
    : names.find((name) => name.toLowerCase() === SETTINGS.toLowerCase());
  return resolve(folder, appsettingsFile ?? present ?? SETTINGS);
}
