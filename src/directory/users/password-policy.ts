// A length and a blocklist, and no rules of composition.
import { passwordFault } from '../../config/credentials.js';
import { foldLoginName } from '../../config/login-name.js';
import type { Config, User } from '../../config/model.js';
import { MAX_PASSWORD_LENGTH } from '../passwords.js';

const MIN_LENGTH = 8;

export type PasswordOwner = Pick<User, 'username' | 'email' | 'name'>;

function isRun(text: string): boolean {
  const steps = new Set(Array.from(text.slice(1), (_, at) => text.charCodeAt(at + 1) - text.charCodeAt(at)));
  return steps.size === 1 && (steps.has(1) || steps.has(-1));
}

/** Up to its last letter, if it has one: digits and punctuation at the end are the first thing that a guesser tries. */
const stemOf = (folded: string): string => /^.*[\p{L}\p{M}]/su.exec(folded)?.[0] ?? folded;

/** The same for `Grace Hopper`, `grace.hopper` and `gracehopper1!`. */
const nameIn = (text: string): string => stemOf(foldLoginName(text)).replace(/[\p{P}\s]/gu, '');

async function isCommon(folded: string): Promise<boolean> {
  const { dictionary } = await import('@zxcvbn-ts/language-common');
  // Many on the list end in digits themselves.
  const lessPunctuation = /^.*[\p{L}\p{M}\p{N}]/su.exec(folded)?.[0] ?? folded;
  return [folded, lessPunctuation, stemOf(folded)].some((form) => dictionary['passwords-common'].includes(form));
}

export async function newPasswordFault(
  password: string,
  { username, email = '', name = '' }: PasswordOwner,
  { branding }: Pick<Config, 'branding'>,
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

  const given = nameIn(password);
  const isOneOf = (...names: string[]): boolean => given !== '' && names.some((one) => nameIn(one) === given);
  if (isOneOf('issuant', branding.name)) return 'is too close to the name of this service. Choose another.';
  if (isOneOf(username, email, email.replace(/@.*/, ''))) {
    return 'is too close to the username or the email address. Choose another.';
  }
  if (isOneOf(name)) return 'is too close to the name of the user. Choose another.';
  return (await isCommon(folded)) ? 'is too close to a commonly used password. Choose another.' : undefined;
}
