import { seal, unseal } from '../../dist/keys/sealing.js';

const SECRET = 'a secret of at least thirty-two characters';

test('a sealed text opens only with its secret and in its context', () => {
  const sealed = seal(SECRET, 'here', 'grüß 😀');
  expect(unseal(SECRET, 'here', sealed)).toBe('grüß 😀');
  expect(unseal(`${SECRET}!`, 'here', sealed)).toBeUndefined();
  expect(unseal(SECRET, 'there', sealed)).toBeUndefined();
  expect(seal(SECRET, 'here', 'grüß 😀')).not.toBe(sealed);
});

test('changing or cutting off any byte is noticed', () => {
  const bytes = Buffer.from(seal(SECRET, 'here', 'text'), 'base64url');
  for (const index of bytes.keys()) {
    const flipped = Buffer.from(bytes);
    flipped[index] ^= 1;
    expect(unseal(SECRET, 'here', flipped.toString('base64url'))).toBeUndefined();
    expect(unseal(SECRET, 'here', bytes.toString('base64url', 0, index))).toBeUndefined();
  }
});
