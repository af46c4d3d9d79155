// The pages that a sign-in may lead back to. Its `state` names one of them, and is never taken for a URL.
import { basePathOf } from '../../config/issuer-url.js';
import { PLACE_NAMES, type PlaceName } from './place.js';

const ID = /^[\w-]{1,128}$/;

export interface Destination {
  name: PlaceName;
  id?: string;
}

/** An id that none of our links could hold is left out. */
export function destinationOf(wanted: string, id: string | null = null): Destination | undefined {
  const name = PLACE_NAMES.find((known) => known === wanted);
  return name && (id !== null && ID.test(id) ? { name, id } : { name });
}

export function pathOf(issuer: string, { name, id }: Destination): string {
  const query = id === undefined ? '' : `?id=${encodeURIComponent(id)}`;
  return `${basePathOf(issuer)}/account${name === 'overview' ? '' : `/${name}`}${query}`;
}

export const stateOf = ({ name, id }: Destination): string => (id === undefined ? name : `${name}.${id}`);

export function destinationIn(state: string): Destination {
  const [name = '', id] = state.split('.', 2);
  return destinationOf(name, id) ?? { name: 'overview' };
}
