import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { jest } from '@jest/globals';
import { Command } from 'commander';
import { addUser } from '../../dist/cli/user.js';

/** Runs `issuant user ...args` in this process, on the store of a running issuer that has these `settings`. */
export async function runUserCommand(issuer, settings, args, input = '') {
  const file = join(issuer.directory, 'issuant.yaml');
  await writeFile(file, JSON.stringify(settings));
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    jest.spyOn(process[name], 'write').mockImplementation((text) => (output[name] += text));
  }
  jest.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from([Buffer.from(input)]));
  jest.replaceProperty(process, 'env', issuer.env);
  const program = new Command().option('--config <file>').option('-o, --output <format>').exitOverride();
  addUser(program);
  await program.parseAsync(['--config', file, 'user', ...args], { from: 'user' }).finally(() => jest.restoreAllMocks());
  return output;
}
