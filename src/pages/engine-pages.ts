import type { Config } from '../config/model.js';
import type { EnginePages } from '../oidc/contract.js';
import { formPostPage } from './form-post-page.js';
import { createLayout } from './layout.js';
import { loggedOutPage, logoutPage } from './logout-pages.js';
import { PAGE_HEADERS } from './page-headers.js';
import { errorPage } from './problem-pages.js';

export function createEnginePages(config: Config): EnginePages {
  const layout = createLayout(config);
  return {
    headers: PAGE_HEADERS,
    error: (problem) => layout(errorPage(problem)),
    logout: (question) => layout(logoutPage(question)),
    formPost: (response) => layout(formPostPage(response)),
    loggedOut: () => layout(loggedOutPage()),
  };
}
