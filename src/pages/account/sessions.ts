import { DirectoryError } from '../../directory/management.js';
import { createUsers, type SessionView } from '../../directory/users/users.js';
import { html, type Html } from '../html.js';
import { ago, backLink, row, rowButton, whose } from './fragments.js';
import { nextPageLink, pageAskedFor } from './paging.js';
import type { Answer, Call, Place } from './place.js';
import { describeUserAgent } from './user-agent.js';

const GONE: Answer = { goTo: 'sessions', notice: 'gone' };

function sessionRow(call: Call, { id, userAgent, address, signedInAt }: SessionView): Html {
  const name = describeUserAgent(userAgent);
  const from = address ? ` from ${address}` : '';
  const action =
    id === call.session.id
      ? html`<span class="badge">This browser</span>`
      : rowButton(call, call.pathTo('sessions'), id, 'End', `End session in ${name}${from}`);
  return row(name, html`Signed in ${signedInAt && ago(call, signedInAt)}${from}`, action);
}

function endOthersForm({ pathTo, csrfField }: Call): Html {
  return html`<form method="post" action="${pathTo('sessions')}">
      ${csrfField}
      <div class="actions">
        <button type="submit" name="all" value="others" class="danger">End all other sessions</button>
      </div>
    </form>
    <p class="quiet">
      An app that was opened there keeps its access until you <a href="${pathTo('apps')}">end that too</a>.
    </p>`;
}

export const sessions: Place = {
  isSensitive: false,
  async show(call) {
    const { session } = call;
    const users = createUsers(call.management);
    const own = await users.findSession(session.user.id, session.id);
    const { items, next } = await pageAskedFor(call, (query) => users.listSessions(session.user.id, query));
    const others = items.filter(({ id }) => id !== session.id);
    others.sort(({ signedInAt: one = '' }, { signedInAt: other = '' }) => other.localeCompare(one));
    const body = html`${whose(call)}
      <ul class="rows">
        ${own && sessionRow(call, own)} ${others.map((other) => sessionRow(call, other))}
      </ul>
      ${nextPageLink(call, 'sessions', next)} ${others.length > 0 && endOthersForm(call)} ${backLink(call)}`;
    return { page: { title: 'Sessions', body } };
  },

  async change({ management, session }, form) {
    const users = createUsers(management);
    if (form.has('all')) {
      await users.endOtherSessions(session.user.id, session.id);
      return { goTo: 'sessions', notice: 'sessions_ended' };
    }
    try {
      await users.endSession(session.user.id, form.get('id') ?? '');
      return { goTo: 'sessions', notice: 'session_ended' };
    } catch (error) {
      if (error instanceof DirectoryError && error.code === 'not_found') return GONE;
      throw error;
    }
  },
};
