import { declarations } from '../protocol/declarations.js';

const tool = (more) => ({
  type: 'native',
  grants: ['device_code', 'refresh_token'],
  scopes: ['orders:read', 'ledger:read', 'ledger:write'],
  ...more,
});

export function withTools() {
  const declared = declarations();
  Object.assign(declared.clients, {
    cli: tool({ name: 'Orders <CLI>' }),
    tv: tool({ thirdParty: true }),
    bound: tool({ requireDpop: true }),
  });
  return declared;
}
