import { readFileSync, statSync } from 'node:fs';
import { text as wholeText } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { writeExportFile } from '../../dist/directory/transfer/export-file.js';
import { exportUsers } from '../../dist/directory/transfer/export.js';
import { createDesk, fileOf, HASH, imported } from './desk.js';

const PIECES = ['=1+1', '+', '-', '@', "'", '"', ',', ';', '|', '[', 'NULL', '\\N', '1.2E+11', 'é', '😀', 'a'];
const textOf = (pieces) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 3 }).map((all) => all.join(''));
const name = textOf(PIECES);
const text = textOf([...PIECES, ' ', '\t', '\r', '\n', '\uFEFF']);
const user = fc.record(
  {
    id: name,
    username: name,
    email: fc.constantFrom('=x@example.com', 'one@example.com'),
    emailVerified: fc.boolean(),
    name: text,
    roles: fc.array(text, { maxLength: 3 }),
    claims: fc.record({ nested: fc.record({ list: fc.array(fc.oneof(text, fc.integer(), fc.constant(null))) }) }),
    disabled: fc.boolean(),
    createdAt: fc.constant('2020-02-03T04:05:06.000Z'),
    passwordHash: fc.constant(HASH),
  },
  { requiredKeys: ['id', 'username'] },
);

describe.each(['csv', 'jsonl'])('an export as %s', (format) => {
  async function exported(one, withHashes) {
    const desk = createDesk();
    await desk.users.addMany([one]);
    return { users: await desk.all(), content: await wholeText(exportUsers(desk.users.all(), { format, withHashes })) };
  }

  test('imports again with nothing lost, and holds no formula', () =>
    fc.assert(
      fc.asyncProperty(user, async (one) => {
        const { users, content } = await exported(one, true);
        expect((await imported(content)).users).toEqual(users);
        const cells = format === 'csv' ? parse(content, { bom: true }).flat() : [];
        expect(cells.filter((cell) => /^[=+\-@\t\r]/.test(cell))).toEqual([]);
      }),
      { seed: 6, numRuns: 50 },
    ));

  test('has no hash unless asked', async () => {
    const { content } = await exported({ username: 'someone', passwordHash: HASH }, false);
    expect(content).toContain('someone');
    expect(content).not.toContain(HASH);
  });
});

test('an export file is private, and replaces no other', async () => {
  const file = `${fileOf('')}.csv`;
  await writeExportFile(file, ['first']);
  await expect(writeExportFile(file, ['second'])).rejects.toThrow(/it exists/);
  expect([readFileSync(file, 'utf8'), statSync(file).mode & 0o777]).toEqual(['first', 0o600]);
});
