import { expect, test } from '@jest/globals';
import { OFFLINE, ORDERS } from '../../protocol/declarations.js';
import { formOf } from '../../support/flows.js';
import { BILLING, FORM, granted, post, refusal } from '../calls.js';

const JSON_TYPE = 'application/json';
const SHOP = 'https://shop.example.com';
const json = (more) => JSON.stringify({ ...BILLING, scope: 'orders:read', ...more });
const form = formOf({ ...BILLING, scope: 'orders:read' }).toString();

export function bodySuite(parties) {
  const send = (type, body, headers, path) =>
    post(parties.issuer, body, { ...(type && { 'content-type': type }), ...headers }, path);

  test.each([
    ['JSON', JSON_TYPE, json()],
    ['JSON with lists', JSON_TYPE, json({ scope: ['orders:read'], resource: [ORDERS], audience: ['orders'] })],
    ['JSON with null, a number and a flag', JSON_TYPE, json({ audience: null, retries: 3, debug: true })],
    ['JSON with a byte-order mark', 'Application/JSON; Charset="UTF-8"', `\uFEFF${json()}\r\n`],
    ['JSON in UTF-16', JSON_TYPE, Buffer.from(`\uFEFF${json()}`, 'utf16le')],
    ['JSON as curl -d labels it', FORM, json()],
    ['JSON as fetch labels it', 'text/plain;charset=UTF-8', json()],
    ['a form with an odd label', 'Application/X-WWW-Form-UrlEncoded ; charset=ISO-8859-1', form],
    ['a form with no label', undefined, form],
    ['a form from a file', FORM, `\uFEFF${form}\r\n`],
  ])('%s gets a token', async (_, type, body) => {
    expect(await send(type, body)).toMatchObject(granted('orders:read'));
  });

  test.each([
    ['broken JSON', JSON_TYPE, json().slice(0, -1), /not valid JSON at line 1/],
    ['text after the JSON', JSON_TYPE, `${json()}{}`, /not valid JSON/],
    ['a trailing comma', JSON_TYPE, '{"a":"b",}', /not valid JSON/],
    ['a list', JSON_TYPE, `[${json()}]`, /must be an object/],
    ['null', JSON_TYPE, 'null', /must be an object/],
    ['a repeated key', JSON_TYPE, '{"scope":"a","\\u0073cope":"b"}', /scope is repeated/],
    ['a nested object', JSON_TYPE, json({ client_secret: { $ne: '' } }), /client_secret .* a string\.$/],
    ['a list of ids', JSON_TYPE, json({ client_id: ['billing'] }), /client_id .* a string\.$/],
    ['deep nesting', JSON_TYPE, `{"scope":${'['.repeat(40_000)}`, /scope .* list of strings/],
    ['too many values', JSON_TYPE, json({ resource: Array(101).fill('a') }), /more than 100 parameters/],
    ['too long a value', JSON_TYPE, json({ state: 'a'.repeat(4097) }), /state is longer/],
    ['a form labelled as JSON', JSON_TYPE, form, /the body is a form/],
    ['an unknown charset', `${JSON_TYPE}; charset=runes`, json(), /charset/],
    ['multipart', 'multipart/form-data; boundary=x', '--x--', /multipart body is not accepted/],
    ['XML', 'application/xml', '<a/>', /Content-Type is not accepted/],
    ['an empty body', JSON_TYPE, '', /no client authentication/],
  ])('%s is refused with its cause, which a browser app can read', async (_, type, body, cause) => {
    const answer = await send(type, body, { origin: SHOP });
    expect(answer).toMatchObject(refusal(cause));
    expect(answer.headers.get('access-control-allow-origin')).toBe(SHOP);
  });

  test('a compressed body is refused with its cause', async () => {
    expect(await send(FORM, form, { 'content-encoding': 'gzip' })).toMatchObject(refusal(/compressed/));
  });

  test('an unknown origin cannot read a refusal', async () => {
    const { headers } = await send(JSON_TYPE, '{', { origin: 'https://other.example.com' });
    expect(headers.get('access-control-allow-origin')).toBeNull();
  });

  test.each(['introspect', 'revoke', 'par'])('/oauth/%s reads JSON too', async (name) => {
    expect(await send(JSON_TYPE, '{"a":{}}', {}, `/oauth/${name}`)).toMatchObject(refusal(/key a of the JSON/));
  });

  test('a browser app refreshes with JSON', async () => {
    const { refresh_token } = await parties.signIn('shop', OFFLINE);
    const body = { grant_type: 'refresh_token', client_id: 'shop', client_secret: null, refresh_token };
    expect(await send(JSON_TYPE, JSON.stringify(body), { origin: SHOP })).toMatchObject(granted(OFFLINE.scope));
  });

  test('a body may come in chunks', async () => {
    const body = ReadableStream.from([json().slice(0, 9), json().slice(9)].map((part) => Buffer.from(part)));
    const response = await parties.issuer.fetch('/oauth/token', { method: 'POST', body, duplex: 'half' });
    expect(await response.json()).toMatchObject({ scope: 'orders:read' });
  });
}
