// Prints each package that importing the guard reaches, and each file of ours outside the guard's folder.
import { writeSync } from 'node:fs';
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

const seen = new Set();

export async function resolve(specifier, context, next) {
  const found = await next(specifier, context);
  const name = found.url.split('/node_modules/').at(-1);
  const part = name.startsWith('issuant/')
    ? name.replace(/^issuant\/dist\/guard\/.*/, 'issuant/guard')
    : name.split('/')[0];
  if (!seen.has(part)) writeSync(1, `${part}\n`);
  seen.add(part);
  return found;
}

if (isMainThread) {
  register(import.meta.url);
  await import('issuant/guard');
}
