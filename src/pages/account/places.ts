import type { Config, User } from '../../config/model.js';
import { apps } from './apps.js';
import { authenticator, passkey } from './enrolment.js';
import { overview } from './overview.js';
import { declaredPassword, password } from './password.js';
import type { Place, PlaceName } from './place.js';
import { newRecoveryCodes, recoveryCodes } from './recovery-codes.js';
import { removeAuthenticator, removePasskey } from './removal.js';
import { sessions } from './sessions.js';

const PLACES: Readonly<Record<PlaceName, Place>> = {
  overview,
  password,
  authenticator,
  'remove-authenticator': removeAuthenticator,
  passkey,
  'remove-passkey': removePasskey,
  'recovery-codes': recoveryCodes,
  'new-recovery-codes': newRecoveryCodes,
  sessions,
  apps,
};

export function placeFor(name: PlaceName, config: Config, user?: User): Place {
  return name === 'password' && user && config.users.has(user.id) ? declaredPassword : PLACES[name];
}
