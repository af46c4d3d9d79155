import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';
import { readKeyFile } from '../../dist/keys/key-file.js';
import { generateKey } from '../../dist/keys/signing-key.js';

const { kid, pem } = await generateKey();
const key = createPrivateKey(pem);
const jwk = key.export({ format: 'jwk' });
const publicPem = createPublicKey(key).export({ type: 'spki', format: 'pem' });
const asPem = (privateKey, options) => privateKey.export({ type: 'pkcs8', format: 'pem', ...options });
const ec = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;
const locked = { cipher: 'aes-256-cbc', passphrase: 'a passphrase' };
const json = JSON.stringify;
const pair = json({ keys: ['a', 'b'].map((name) => ({ ...jwk, kid: name })) });

test.each([
  ['PKCS #8', pem, kid],
  ['PKCS #1', asPem(key, { type: 'pkcs1' }), kid],
  ['UTF-16 with CRLF', Buffer.from(`\uFEFF${pem.replaceAll('\n', '\r\n')}`, 'utf16le'), kid],
  ['PEM with spelled-out line breaks', json(pem), kid],
  ['a bundle', `Bag Attributes\n${publicPem}${pem}`, kid],
  ['a JWK', json({ ...jwk, kid: 'mine' }), 'mine'],
  ['a JWKS', json({ keys: [jwk] }), kid],
  ['the chosen key of a JWKS', pair, 'b', 'b'],
])('reads %s', (...[, content, expected, chosen]) => {
  expect(readKeyFile(Buffer.from(content), chosen)).toEqual({ kid: expected, pem });
});

test.each([
  ['only a public key', publicPem],
  ['only a public key', json({ ...jwk, d: undefined })],
  ['encrypted', asPem(key, locked)],
  ['encrypted', asPem(key, { ...locked, type: 'pkcs1' })],
  ['not a plain RSA key', asPem(ec)],
  ['not a plain RSA key', json(ec.export({ format: 'jwk' }))],
  ['has 1024 bits', asPem(generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey)],
  ['spelled exactly', json({ ...jwk, kty: 'rsa' })],
  ['exponent', json({ ...jwk, e: 'AQ' })],
  ['damaged', pem.slice(0, 900)],
  ['damaged', json({ ...jwk, e: 'AQAD' })],
  ['other than RS256', json({ ...jwk, use: 'enc' })],
  ['printable', json({ ...jwk, kid: 'a\nb' })],
  ['not a well-formed JWK', json(jwk).slice(0, -9)],
  ['Choose one with --kid', pair],
  ['one at a time', pem + pem],
  ['binary', key.export({ type: 'pkcs8', format: 'der' })],
  ['empty', ''],
  ['larger than', pem.padEnd(300_000)],
])('refuses with "%s" (%#)', (message, content) => {
  expect(() => readKeyFile(Buffer.from(content))).toThrow(message);
});
