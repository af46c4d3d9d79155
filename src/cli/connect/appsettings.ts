import { IssuantError } from '../../config/errors.js';
import { decodeForEditing, type EditableText } from '../../config/text-file.js';
import { rewriteFile } from './rewrite-file.js';
import { SettingsDocument } from './settings-document.js';

export interface BearerScheme {
  /** Checked by `parseScheme`. */
  scheme: string;
  issuer: string;
  audiences: readonly string[];
  /** An `Authority` that is one of these stays. */
  internalUrls?: readonly string[];
}

export interface Outcome {
  /** One line for each setting that was written. None, if the file was up to date. */
  changes: string[];
  /** What the file's owner should look at. */
  cautions: string[];
}

const isHttp = (url: string): boolean => /^http:/i.test(url);
const withoutSlash = (url: string): string => url.replace(/\/$/, '');

function parse({ text, legacy }: EditableText, file: string): SettingsDocument {
  try {
    return new SettingsDocument(text, file);
  } catch (error) {
    if (!legacy || !(error instanceof IssuantError)) throw error;
    // In Shift JIS and GBK the second byte of a character can be that of a backslash.
    throw new IssuantError(error.code, `${error.message} Its legacy code page may be the cause: save it as UTF-8.`);
  }
}

function configure(settings: SettingsDocument, wanted: BearerScheme): Outcome {
  const { scheme, issuer, audiences, internalUrls = [] } = wanted;
  const pathOf = (key: string): string[] => ['Authentication', 'Schemes', scheme, key];
  const get = (key: string): string => settings.get(pathOf(key)) ?? '';
  const changes: string[] = [];
  const cautions: string[] = [];

  function set(key: string, value: string | boolean): void {
    const old = get(key);
    if ((typeof value === 'boolean' ? old.toLowerCase() : old) === String(value)) return;
    settings.set(pathOf(key), value);
    changes.push(`${key} is now ${String(value)}${old && ` (it was ${JSON.stringify(old)})`}`);
  }

  if (get('ValidIssuer') === 'dotnet-user-jwts') {
    cautions.push('To go on accepting the tokens of dotnet user-jwts, add "ValidIssuers": ["dotnet-user-jwts"].');
  }
  if (get('MetadataAddress')) cautions.push('MetadataAddress overrides Authority. Remove it if it is another issuer.');

  if (!internalUrls.map(withoutSlash).includes(withoutSlash(get('Authority')))) set('Authority', issuer);
  set('ValidIssuer', issuer);
  for (const audience of audiences) {
    if (settings.list(pathOf('ValidAudiences')).includes(audience)) continue;
    settings.add(pathOf('ValidAudiences'), audience);
    changes.push(`ValidAudiences now has ${JSON.stringify(audience)}`);
  }
  if (isHttp(get('MetadataAddress') || get('Authority'))) set('RequireHttpsMetadata', false);
  else if (get('RequireHttpsMetadata')) set('RequireHttpsMetadata', true);
  return { changes, cautions };
}

/**
 * Makes one `AddJwtBearer()` scheme in an ASP.NET Core settings file accept the issuer's tokens, and keeps every
 * other byte. Creates a missing file. Throws an `IssuantError`, with the file untouched, if it cannot be done.
 */
export function writeAppSettings(file: string, wanted: BearerScheme): Outcome {
  let outcome: Outcome = { changes: [], cautions: [] };
  rewriteFile(file, (bytes) => {
    const content = decodeForEditing(bytes, file);
    const settings = parse(content, file);
    outcome = configure(settings, wanted);
    return content.encode(settings.text);
  });
  return outcome;
}
