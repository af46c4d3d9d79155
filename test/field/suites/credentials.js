import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { hash } from '@node-rs/argon2';
import { formOf } from '../../support/flows.js';
import { startTestIssuer } from '../../support/issuer.js';
import { FORM, GRANT, granted, post, refusal } from '../calls.js';

const PLUS = 'abc+def/ghi+jkl/mno+pqr/stu+vwx=';
const SECRETS = {
  plus: PLUS,
  percent: '100% of a long secret: with a colon',
  escape: 'a-long-secret-that-has-%41-inside-it',
  latin: 'ein-langes-geheimnis-für-die-grüße',
  'urn:acme:job': PLUS,
  'a+b@example.com': PLUS,
  hashed: PLUS,
  counted: PLUS,
};
const basic = (text, encoding) => `Basic ${Buffer.from(text, encoding).toString('base64')}`;
const encoded = (text) => formOf({ '': text }).toString().slice(1);

export function credentialSuite() {
  let issuer;
  const send = (authorization, more) => post(issuer, formOf({ ...GRANT, ...more }).toString(), { authorization });

  beforeAll(async () => {
    const machine = (credential) => ({ type: 'machine', scopes: ['read'], ...credential });
    const clients = Object.fromEntries(Object.entries(SECRETS).map(([id, secret]) => [id, machine({ secret })]));
    for (const id of ['hashed', 'latin']) clients[id] = machine({ secretHash: await hash(SECRETS[id]) });
    clients.app = { type: 'spa', redirectUris: ['https://app.example.com/'] };
    const twin = (audience) => ({ audience, scopes: ['twin'] });
    clients.odd = machine({ secret: PLUS, scopes: ['a,b', 'twin'] });
    const apis = { one: twin('https://a.example.com'), two: twin('https://a.example.com/') };
    issuer = await startTestIssuer({ apis: { api: { scopes: ['read', 'a,b'] }, ...apis }, clients });
  });
  afterAll(() => issuer?.close());

  test.each(Object.entries(SECRETS))('%s authenticates with Basic, raw or encoded', async (id, secret) => {
    expect(await send(basic(`${id}:${secret}`))).toMatchObject(granted('read'));
    expect(await send(basic(`${encoded(id)}:${encoded(secret)}`))).toMatchObject(granted('read'));
  });

  test.each([
    ['Latin-1', basic(`latin:${SECRETS.latin}`, 'latin1'), {}],
    ['a scheme in upper case', basic(`plus:${PLUS}`).replace('Basic', 'BASIC '), {}],
    ['the id in both places', basic(`plus:${PLUS}`), { client_id: 'plus', client_secret: '' }],
    ['the secret in both places', basic(`plus:${PLUS}`), { client_id: 'plus', client_secret: PLUS }],
    ['an empty pair beside the body', basic(':'), { client_id: 'plus', client_secret: PLUS }],
  ])('Basic with %s works', async (_, authorization, more) => {
    expect(await send(authorization, more)).toMatchObject(granted('read'));
  });

  test('a form may be escaped in Latin-1', async () => {
    const body = `${formOf(GRANT)}&client_id=latin&client_secret=${escape(SECRETS.latin)}`;
    expect(await post(issuer, body, { 'content-type': `${FORM}; charset=ISO-8859-1` })).toMatchObject(granted('read'));
  });

  test.each([
    [basic(`plus:${PLUS}`), { client_id: 'hashed' }, /differ in client_id/],
    [basic(`plus:${PLUS}`), { client_secret: 'other' }, /differ in client_secret/],
    [basic('plus:other'), { client_secret: PLUS }, /differ in client_secret/],
    [basic('plus'), {}, /must be Basic/],
    ['Bearer abc', { client_id: 'plus', client_secret: PLUS }, /must be Basic/],
  ])('%s with %j is refused with the cause', async (authorization, more, cause) => {
    expect(await send(authorization, more)).toMatchObject(refusal(cause));
  });

  test.each(['plus:', `plus:${PLUS.replaceAll('+', ' ')}`, `nobody:${PLUS}`, `urn:${PLUS}`, 'app:undefined'])(
    '%s is challenged',
    async (pair) => {
      const { status, headers, body } = await send(basic(pair));
      expect([status, body.error]).toEqual([401, 'invalid_client']);
      expect(headers.get('www-authenticate')).toMatch(/^Basic realm=/);
    },
  );

  test.each([
    [basic('app:'), {}],
    ['', { client_id: 'app', client_secret: '' }],
  ])('a public client may send an empty secret: %j %j', async (authorization, more) => {
    const answer = await send(authorization, { grant_type: 'refresh_token', refresh_token: 'unknown', ...more });
    expect(answer).toMatchObject(refusal(/refresh token is unknown/, 'invalid_grant'));
  });

  test('a wrong secret with two readings counts as one failure, and a right one as none', async () => {
    const statuses = [];
    for (const secret of [...Array(9).fill('wrong+guess'), PLUS, PLUS, 'wrong+guess', PLUS]) {
      statuses.push((await send(basic(`counted:${secret}`))).status);
    }
    expect(statuses).toEqual([...Array(9).fill(401), 200, 200, 401, 429]);
  });

  test('declared names win over other spellings, and a spelling that fits two APIs is refused', async () => {
    const ask = (more) => send(basic(`odd:${PLUS}`), more);
    expect(await ask({ scope: 'a,b' })).toMatchObject(granted('a,b'));
    expect(await ask({ resource: 'https://a.example.com/' })).toMatchObject(granted('twin'));
    expect(await ask({ resource: 'https://A.example.com' })).toMatchObject(refusal(/choices/, 'invalid_target'));
  });
}
