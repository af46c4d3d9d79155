import type { GrantName } from '../config/model.js';

/** The `grant_type` of each grant, by its name in the configuration, the audit log and the metrics. */
export const GRANT_TYPES: Record<GrantName, string> = {
  client_credentials: 'client_credentials',
  authorization_code: 'authorization_code',
  refresh_token: 'refresh_token',
  password: 'password',
  device_code: 'urn:ietf:params:oauth:grant-type:device_code',
  token_exchange: 'urn:ietf:params:oauth:grant-type:token-exchange',
};
