import type { Logger } from 'pino';
import type { Config } from '../config/model.js';
import type { Directory } from '../directory/directory.js';
import type { Errands } from '../directory/errands.js';
import type { Limits } from '../directory/limits.js';
import type { KeySet } from '../keys/key-set.js';
import type { Engine } from '../oidc/contract.js';
import type { Clock } from '../store/clock.js';
import type { Store } from '../store/store.js';
import type { Csrf } from './csrf.js';
import type { Layout } from './layout.js';

/** What the routes of the pages are built from. */
export interface PageParts {
  config: Config;
  store: Store;
  keys: KeySet;
  clock: Clock;
  log: Logger;
  limits: Limits;
  errands: Errands;
  directory: Directory;
  engine: Engine;
  csrf: Csrf;
  layout: Layout;
}
