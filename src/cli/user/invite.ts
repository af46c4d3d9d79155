import { isDeepStrictEqual } from 'node:util';
import { ConfigError } from '../../config/errors.js';
import { foldLoginName } from '../../config/login-name.js';
import { isPlainAddress } from '../../config/mail.js';
import { DirectoryError } from '../../directory/management.js';
import { validityOf, type Invitation, type UserView } from '../../directory/users/users.js';
import { inert } from '../terminal-text.js';
import { profileOf, target, type Action, type Call } from './call.js';

async function existing(call: Call): Promise<UserView | undefined> {
  try {
    return await target(call);
  } catch (error) {
    if (!call.options.id && error instanceof DirectoryError && error.code === 'not_found') return undefined;
    throw error;
  }
}

/** The same command may be run again. Other values mean that it was meant for someone else, or to change the user. */
function refuseOtherProfile({ options }: Call, user: UserView): void {
  const { id, email, emailVerified, name, roles = [], claims } = profileOf(options);
  const fits = {
    '--sub': id === undefined || id === user.id,
    '--email': !email || foldLoginName(email) === foldLoginName(user.email ?? ''),
    '--email-verified': !emailVerified || user.emailVerified,
    '--name': name === undefined || name === user.name,
    '--role': roles.every((role) => user.roles.includes(role)),
    '--claim': Object.entries(claims).every(([claim, value]) => isDeepStrictEqual(user.claims[claim], value)),
  };
  const others = Object.entries(fits).flatMap(([flag, isSame]) => (isSame ? [] : [flag]));
  if (others.length === 0) return;
  throw new DirectoryError(
    'conflict',
    `The user ${inert(user.username)} exists, with another ${others.join(' and ')}. No link was made. ` +
      'Choose another name, or change them with `issuant user update`.',
  );
}

function whoIsInvited({ username, hasPassword }: UserView, created: boolean): string {
  if (created) return `Added a NEW user, ${username}, since nobody had that name. \`issuant user remove\` undoes that.`;
  return `The user ${username} exists. The link ${hasPassword ? 'resets their password' : 'sets their first password'}.`;
}

function whatWasMailed({ status, to, reason }: Invitation['mail']): string {
  if (status === 'sent') return `Mailed to ${to}.`;
  return `${status === 'failed' ? `Warning: the mail to ${to} failed.` : 'No mail was sent.'} ${reason}`;
}

export const invite: Action = async (call) => {
  const { users, argument, options, result, note } = call;
  const { validFor, mail } = options;
  if (validFor !== undefined && !validityOf(validFor))
    throw new ConfigError(['--valid-for must be a duration from 1m to 30d, such as 12h.']);
  const found = await existing(call);
  if (found && !found.declared) refuseOtherProfile(call, found);
  const email = options.email ?? (isPlainAddress(argument) ? argument : undefined);
  const user = found ?? (await users.add({ ...profileOf({ ...options, email }), username: argument }));
  const invitation = await users.invite(user.id, { validFor, mail }, { version: user.version });

  note(inert(whoIsInvited(user, !found)));
  note(inert(whatWasMailed(invitation.mail)));
  const advice = invitation.mail.status === 'sent' ? '' : ' Pass it on yourself.';
  note(`The link works once, until ${invitation.expiresAt}.${advice}`);
  result({ ...invitation, created: !found, user }, invitation.link);
};
