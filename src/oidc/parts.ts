import type { Config } from '../config/model.js';
import type { Consents } from '../directory/consents.js';
import type { Directory } from '../directory/directory.js';
import type { Grants } from '../directory/grants.js';
import type { Limits } from '../directory/limits.js';
import type { KeySet } from '../keys/key-set.js';
import type { Clock } from '../store/clock.js';
import type { Store } from '../store/store.js';
import type { AccessTokens } from '../tokens/access-tokens.js';
import type { RefreshTokens } from '../tokens/refresh-tokens.js';
import type { TokenStatus } from '../tokens/token-status.js';
import type { EnginePages } from './contract.js';

/** What an engine is built from. For new config or keys, build a new engine. */
export interface EngineParts {
  config: Config;
  store: Store;
  keys: KeySet;
  clock: Clock;
  directory: Directory;
  limits: Limits;
  grants: Grants;
  consents: Consents;
  accessTokens: AccessTokens;
  refreshTokens: RefreshTokens;
  tokenStatus: TokenStatus;
  pages: EnginePages;
}
