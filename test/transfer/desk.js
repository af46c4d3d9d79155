import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseConfig } from '../../dist/config/parse.js';
import { importUsers } from '../../dist/directory/transfer/import.js';
import { createUsers } from '../../dist/directory/users/users.js';
import { createMemoryStore } from '../../dist/store/memory.js';

export const HASH = `$2b$10$${'a'.repeat(53)}`;

const folder = mkdtempSync(join(tmpdir(), 'issuant-transfer-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

export function fileOf(content) {
  const file = join(folder, randomUUID());
  writeFileSync(file, content);
  return file;
}

export const jsonLines = (users) => users.map((user) => JSON.stringify(user)).join('\n');

const config = parseConfig({ development: true, users: { declared: { password: 'in the file' } } });

/** An empty store on 1 January 2030, and the ways in and out of it. */
export function createDesk() {
  const clock = () => Date.UTC(2030, 0, 1);
  const events = [];
  const parts = { config, clock, store: createMemoryStore(clock), audit: (event) => events.push(event) };
  const users = createUsers(parts);
  const importFile = (file, options) => importUsers(parts, file, options);
  return {
    events,
    users,
    importFile,
    import: (content, options) => importFile(fileOf(content), options),
    async all() {
      const found = [];
      for await (const user of users.all()) found.push({ ...user, stamp: undefined });
      return found;
    },
  };
}

export async function imported(content, options) {
  const desk = createDesk();
  return { ...(await desk.import(content, options)), users: await desk.all() };
}

/** The message that a file is refused with. It also holds that nobody was written. */
export async function refusal(content, desk = createDesk()) {
  const before = await desk.all();
  const error = await desk.import(content).catch((thrown) => thrown);
  expect(error.code).toMatch(/^import_/);
  expect(await desk.all()).toEqual(before);
  return error.message;
}
