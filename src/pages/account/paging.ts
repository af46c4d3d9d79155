import { DirectoryError, type Page, type PageQuery } from '../../directory/management.js';
import { html, type Content } from '../html.js';
import type { Call, PlaceName } from './place.js';

const ROWS = 50;

/** The page that the URL asks for or, if its cursor is damaged, the first. */
export async function pageAskedFor<T>({ query }: Call, list: (query: PageQuery) => Promise<Page<T>>): Promise<Page<T>> {
  try {
    return await list({ limit: ROWS, cursor: query.get('after') ?? undefined });
  } catch (error) {
    if (error instanceof DirectoryError && error.code === 'invalid') return list({ limit: ROWS });
    throw error;
  }
}

export function nextPageLink({ pathTo }: Call, name: PlaceName, next?: string): Content {
  return next && html`<p><a href="${pathTo(name)}?after=${next}" rel="next">Next page</a></p>`;
}
