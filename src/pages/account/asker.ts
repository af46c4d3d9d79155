import type { Asker } from '../../directory/factors/contract.js';
import type { Call } from './place.js';

export function askerOf({ ctx, session, management }: Call): Asker {
  return { binding: session.binding, address: ctx.state.address, audit: management.audit };
}
