import { appendFileSync, cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { billingToken } from '../cli/starter.js';
import { ROOT, useWorkspaces } from '../support/cli.js';

const workspace = useWorkspaces();
const INSTALL = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund'];
const globalIn = (project) => ['--global', '--prefix', project.path('global')];

async function outputOf(running) {
  const { code, stdout, stderr } = await running;
  if (code !== 0) throw new Error(`Exit ${code}:\n${stdout}${stderr}`);
  return stdout;
}

let clone;

// A repository of the files as they are now, committed or not, with nothing installed or built.
beforeAll(async () => {
  clone = await workspace();
  const listing = ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const name of (await outputOf(clone.exec(listing, { cwd: ROOT }))).split('\0')) {
    if (name && existsSync(join(ROOT, name))) cpSync(join(ROOT, name), clone.path(name));
  }
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '--all'], [...author, 'commit', '--message', 'Snapshot']]) {
    await outputOf(clone.exec(['git', ...args]));
  }
});

async function expectWorkingCommand(project, issuant) {
  await outputOf(project.exec([issuant, 'init']));
  const [, schema] = /\$schema=(.+)/.exec(readFileSync(project.path('issuant.yaml'), 'utf8'));
  expect(existsSync(new URL(schema, pathToFileURL(project.path('issuant.yaml'))))).toBe(true);

  const server = await project.serve({ command: [issuant, 'serve'] });
  await billingToken(server.url, project.folder);
  const home = await (await fetch(server.url)).text();
  const [, stylesheet] = /href="([^"]+\.css[^"]*)"/.exec(home);
  expect((await fetch(new URL(stylesheet, server.url))).status).toBe(200);
  expect((await server.stop()).code).toBe(0);
}

/** `folder` has the package in its node_modules, and none of our development dependencies. */
async function expectWorkingLibraries(project, folder) {
  cpSync(join(ROOT, 'test/testing/consumer'), folder, { recursive: true });
  const node = (...args) => outputOf(project.exec([process.execPath, ...args], { cwd: folder }));
  expect(await node('import.mjs')).toBe('true\n');
  expect(await node('require.cjs')).toBe('function function\n');
  expect(await node('guard-imports.mjs')).toBe('issuant/guard\njose\n');
  await node(join(ROOT, 'node_modules/typescript/bin/tsc'), '--project', '.');
}

test('npm start serves from a fresh clone, stops on a signal to npm, and leaves git clean', async () => {
  const options = { command: ['npm', 'start', '--silent'], env: { NODE_ENV: 'production' } };
  const first = await clone.serve(options);
  await billingToken(first.url, clone.folder);
  const { code, stdout } = await first.stop('SIGTERM');
  expect(code).toBe(0);
  expect(stdout.trimEnd().split('\n').map(JSON.parse)).toContainEqual(expect.objectContaining({ signal: 'SIGTERM' }));
  expect(await outputOf(clone.exec(['git', 'status', '--porcelain']))).toBe('');

  const second = await clone.serve(options);
  expect(await second.stop('SIGINT')).toMatchObject({
    code: 0,
    stderr: expect.not.stringMatching(/Installing|Building/),
  });
});

test('npm pack builds what changed, and gives a package that installs globally with no install script', async () => {
  appendFileSync(clone.path('src/cli/main.ts'), 'export const changed = true;\n');
  const project = await workspace();
  const pack = ['npm', 'pack', '--json', '--pack-destination', project.folder];
  const [{ filename, files }] = Object.values(JSON.parse(await outputOf(clone.exec(pack))));
  expect(files.filter(({ path }) => /^(src|test|keys|data)\/|\.env$|^issuant\.yaml$/.test(path))).toEqual([]);

  await outputOf(project.exec([...INSTALL, ...globalIn(project), '--ignore-scripts', `./${filename}`]));
  expect(readFileSync(project.path('global/lib/node_modules/issuant/dist/cli/main.js'), 'utf8')).toContain(
    'changed = true',
  );
  await expectWorkingCommand(project, project.path('global/bin/issuant'));
  await expectWorkingLibraries(project, project.path('global/lib'));
});

test('npm install from git gives a working command', async () => {
  const project = await workspace({ 'package.json': '{}' });
  await outputOf(project.exec([...INSTALL, `git+${pathToFileURL(clone.folder)}`]));
  await expectWorkingCommand(project, project.path('node_modules/.bin/issuant'));
});

test('a global install from git, which npm would leave broken, is refused with the way that works', async () => {
  const project = await workspace();
  const { code, stderr } = await project.exec([...INSTALL, ...globalIn(project), `git+${pathToFileURL(clone.folder)}`]);
  expect(code).not.toBe(0);
  expect(stderr).toContain('Run `npm pack`');
});
