import type { Config, User } from '../../config/model.js';
import type { KeySet } from '../../keys/key-set.js';
import type { Clock } from '../../store/clock.js';
import type { Asker } from './contract.js';
import type { FactorRecords } from './records.js';
import type { Tickets } from './tickets.js';

export interface FactorParts {
  config: Config;
  keys: KeySet;
  clock: Clock;
  records: FactorRecords;
  tickets: Tickets;
  findActiveUser: (id: string) => Promise<User | undefined>;
}

export type OwnChange =
  `${'totp' | 'passkey'}_${'added' | 'removed'}` | 'recovery_code_used' | 'recovery_codes_renewed';

export function auditOwnChange({ audit }: Asker, { id }: User, change: OwnChange): void {
  audit({ event: 'change', change: `user.${change}`, user: id, actor: `user:${id}` });
}
