import { createApps, type App } from '../../directory/users/apps.js';
import { html, type Html } from '../html.js';
import { permissionList } from '../permissions.js';
import { backLink, rowButton, whose } from './fragments.js';
import { nextPageLink, pageAskedFor } from './paging.js';
import type { Call, Place } from './place.js';

type NamedApp = App & { name: string };

/** A disabled client goes by its id. It is listed, since it regains its access when it is enabled. */
async function named({ directory }: Call, app: App): Promise<NamedApp> {
  return { ...app, name: (await directory.findClient(app.clientId))?.name ?? app.clientId };
}

function appSection(call: Call, app: NamedApp): Html {
  return html`<section class="app">
    <div class="app-name">
      <h2><bdi>${app.name}</bdi></h2>
      ${rowButton(call, call.pathTo('apps'), app.clientId, 'End access', `End access for ${app.name}`)}
    </div>
    ${permissionList({ scopes: app.scopes.toSorted(), apis: app.apis.toSorted() })}
  </section>`;
}

export const apps: Place = {
  isSensitive: false,
  async show(call) {
    const source = createApps(call.management);
    const { items, next } = await pageAskedFor(call, (query) => source.list(call.session.user, query));
    const found = await Promise.all(items.map((app) => named(call, app)));
    found.sort((one, other) => one.name.localeCompare(other.name, 'en'));
    const summary =
      found.length === 0
        ? 'No app has access to your account.'
        : 'These can use your account. After you end an app’s access, it may keep working for a short while.';
    const body = html`${whose(call)}
      <p>${summary}</p>
      ${found.map((app) => appSection(call, app))} ${nextPageLink(call, 'apps', next)} ${backLink(call)}`;
    return { page: { title: 'Apps', body } };
  },

  async change({ management, session }, form) {
    const ended = await createApps(management).end(session.user, form.get('id') ?? '');
    return { goTo: 'apps', notice: ended ? 'app_ended' : 'gone' };
  },
};
