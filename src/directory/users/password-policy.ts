// NIST SP 800-63B §3.1.1.2: a length and a blocklist, and no rules of composition.
import { passwordFault } from '../../config/credentials.js';
import { foldLoginName } from '../../config/login-name.js';
import type { User } from '../../config/model.js';
import { MAX_PASSWORD_LENGTH } from '../passwords.js';

const MIN_LENGTH = 8;

function isRun(text: string): boolean {
  const steps = new Set(Array.from(text.slice(1), (_, at) => text.charCodeAt(at + 1) - text.charCodeAt(at)));
  return steps.size === 1 && (steps.has(1) || steps.has(-1));
}

export async function newPasswordFault(
  password: string,
  { username, email = '' }: Pick<User, 'username' | 'email'>,
): Promise<string | undefined> {
  if (password.length > MAX_PASSWORD_LENGTH) return `is longer than ${MAX_PASSWORD_LENGTH} characters.`;
  // Development makes no exception here: a stored password outlasts that setting.
  if (Array.from(password.normalize('NFC')).length < MIN_LENGTH) return `is shorter than ${MIN_LENGTH} characters.`;
  const untypable = passwordFault(password, true);
  if (untypable) return untypable;

  const folded = foldLoginName(password);
  if (/^(.?)\1*$/su.test(folded)) return 'is one character repeated. Choose another.';
  if (/^(.{2,4})\1+$/su.test(folded) || isRun(folded))
    return 'is a short pattern repeated, or a sequence. Choose another.';
  if (/^issuant\W*\d*\W*$/.test(folded)) return 'is the name of this service. Choose another.';
  if ([username, email, email.replace(/@.*/, '')].some((name) => foldLoginName(name) === folded)) {
    return 'is the username or the email address. Choose another.';
  }
  const { dictionary } = await import('@zxcvbn-ts/language-common');
  return dictionary['passwords-common'].includes(folded) ? 'is a commonly used password. Choose another.' : undefined;
}
