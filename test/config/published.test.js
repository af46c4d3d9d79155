import { readFileSync } from 'node:fs';
import { configJsonSchema } from '../../dist/config/json-schema.js';
import { loadConfig } from '../../dist/config/load.js';
import { temporaryFolders } from './folder.js';

const folderWith = temporaryFolders();
const read = (name) => readFileSync(new URL(`../../${name}`, import.meta.url), 'utf8');

function keysIn(schema) {
  if (typeof schema !== 'object' || schema === null) return [];
  return [...Object.keys(schema.properties ?? {}), ...Object.values(schema).flatMap(keysIn)];
}

test('issuant.schema.json is current (if not, run node scripts/write-schema.js)', () => {
  expect(JSON.parse(read('issuant.schema.json'))).toEqual(configJsonSchema());
});

test('the manual names every key', () => {
  const manual = read('docs/configuration.md');
  const named = manual.match(/`[\w$.]+`/g).flatMap((code) => code.split(/[`.]/));
  const missing = keysIn(configJsonSchema()).filter((key) => !named.includes(key));
  expect(missing).toEqual([]);
});

test("the manual's example loads", async () => {
  const [, yaml] = /```yaml\n(.*?)```/s.exec(read('docs/configuration.md'));
  const env = { BILLING_SECRET: 'sixteen-letters!', ADA_PASSWORD: 'a long password' };
  const config = await loadConfig({ env, cwd: folderWith({ 'issuant.yaml': yaml }) });
  expect([...config.clients.keys()]).toEqual(['billing', 'shop']);
});
