import { expect } from '@jest/globals';
import { ada, OFFLINE } from '../../protocol/declarations.js';
import { discover, verifyToken } from '../../support/flows.js';
import { eventually } from './cluster.js';

/** An answer that tells the caller to come back, and not to sign in again. */
export function expectRetryLater({ status, headers, body }) {
  expect({ status, retryAfter: headers.get('retry-after'), error: body?.error }).toEqual({
    status: 503,
    retryAfter: expect.stringMatching(/^[1-9]\d*$/),
    error: body && 'temporarily_unavailable',
  });
}

export async function expectStorelessService(node, keyIds) {
  expect(await node.statusOf('/.well-known/openid-configuration')).toBe(200);
  expect(await node.keyIds()).toEqual(keyIds);
  const answer = await node.machineToken();
  expect(answer).toMatchObject({ status: 200 });
  await verifyToken(node, answer.body.access_token);
  expect(await node.statusOf('/healthz')).toBe(200);
}

/** Leaves one of each kind of work half done. Gives, by name, the request that takes it on. */
export async function leaveWorkPending(cluster) {
  const client = await discover(cluster, 'brief');
  const { access_token, refresh_token } = await cluster.signIn('brief');
  const pending = await cluster.authorize('brief');
  const { browser, page } = await client.begin(OFFLINE);
  return {
    refresh: () => cluster.refresh('brief', refresh_token),
    code: () => cluster.redeem('brief', pending),
    authorize: async () => (await client.begin(OFFLINE)).page,
    signIn: () => browser.submit(page, ada),
    async userinfo() {
      const response = await cluster.fetch('/userinfo', { headers: { authorization: `Bearer ${access_token}` } });
      return { status: response.status, headers: response.headers, body: await response.json() };
    },
  };
}

export function untilReady(cluster) {
  const ready = (node) => eventually(async () => expect(await node.statusOf('/readyz')).toBe(200));
  return Promise.all(cluster.nodes.map(ready));
}

export async function expectWorkToResume({ signIn, ...others }) {
  for (const [name, request] of Object.entries(others)) {
    expect({ name, ...(await request()) }).toMatchObject({ name, status: 200 });
  }
  expect((await signIn()).leftTo?.searchParams.get('code')).toEqual(expect.any(String));
}
