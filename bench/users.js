// `npm run bench:users [-- COUNT]`: imports COUNT users, and ten times as many, each into a store that is being served.
import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { hashPassword } from '../dist/directory/passwords.js';
import { ISSUANT } from '../test/support/cli.js';
import { runCommand, wholeNumber } from './support/command.js';
import { counted, machine, median, millisecondsOf, progress, table } from './support/figures.js';
import { createResources } from './support/resources.js';

const SAMPLES = 60;
const PASSWORD = randomUUID();
const SECRET = randomUUID();
const CONFIG = {
  clients: {
    app: { type: 'native', grants: ['password', 'refresh_token'] },
    operator: { type: 'machine', secret: SECRET, scopes: ['issuant:read'] },
  },
  users: { ada: { password: PASSWORD } },
};
const passwordHash = await hashPassword(PASSWORD);

// Multiplying scatters the names, as a real file is not sorted the way the store is.
const nameOf = (index) => `user${(Math.imul(index, 2654435761) >>> 0).toString(36)}`;

function* rows(count) {
  yield 'id,username,email,passwordHash\n';
  for (let index = 0; index < count; index++) {
    yield `${randomUUID()},${nameOf(index)},${nameOf(index)}@example.com,"${passwordHash}"\n`;
  }
}

async function answer(url, init) {
  const response = await fetch(url, init);
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${await response.text()}`);
  return response.json();
}

async function prepare(resources, count) {
  progress(`importing ${counted(count)} users`);
  const space = await resources.workspace({ 'issuant.json': JSON.stringify(CONFIG) });
  await pipeline(rows(count), createWriteStream(space.path('users.csv')));
  const { url } = await space.serve();
  const token = (form) => answer(`${url}/oauth/token`, { method: 'POST', body: new URLSearchParams(form) });
  const signIn = (username) =>
    token({ grant_type: 'password', client_id: 'app', scope: 'openid offline_access', username, password: PASSWORD });

  const [node, program] = ISSUANT;
  const probe = new URL('support/peak-memory.js', import.meta.url).href;
  let { refresh_token } = await signIn('ada');
  let result;
  const importing = millisecondsOf(async () => {
    result = await space.exec([node, '--import', probe, program, 'user', 'import', 'users.csv']);
  });
  // A refresh writes, so it competes with the import for the database. One that fails ends the run.
  const refreshes = [];
  while (!result) {
    const refresh = async () =>
      ({ refresh_token } = await token({ grant_type: 'refresh_token', client_id: 'app', refresh_token }));
    refreshes.push(await millisecondsOf(refresh));
    await setTimeout(100);
  }
  if (result.code !== 0) throw new Error(result.stderr);

  const { access_token } = await token({
    grant_type: 'client_credentials',
    client_id: 'operator',
    client_secret: SECRET,
  });
  async function page(name) {
    const headers = { authorization: `Bearer ${access_token}` };
    const { items } = await answer(`${url}/admin/v1/users?limit=50&prefix=${name.slice(0, 6)}`, { headers });
    if (items.length === 0) throw new Error(`No user was listed for ${name}`);
  }
  const figures = {
    'Import, seconds': (await importing) / 1000,
    'Import, µs a user': ((await importing) * 1000) / count,
    'Import, peak MB': Number(/peak-kilobytes (\d+)/.exec(result.stderr)[1]) / 1024,
    'Refresh during the import, median ms': median(refreshes),
    'Refresh during the import, slowest ms': Math.max(...refreshes),
  };
  return { count, figures, signIn, page, signIns: [], pages: [] };
}

async function compare(resources, count) {
  const sizes = [await prepare(resources, count), await prepare(resources, count * 10)];
  // In turns, so that whatever else the machine does falls on both alike.
  for (let sample = 0; sample < SAMPLES; sample++) {
    for (const size of sizes) {
      const name = nameOf(Math.floor((sample / SAMPLES) * size.count));
      size.signIns.push(await millisecondsOf(() => size.signIn(name)));
      size.pages.push(await millisecondsOf(() => size.page(name)));
    }
  }
  const [few, many] = sizes.map(({ figures, signIns, pages }) => ({
    ...figures,
    'Sign-in, median ms': median(signIns),
    'A page of the list, median ms': median(pages),
  }));
  const lines = Object.keys(few).map((name) => [name, few[name], many[name], many[name] / few[name]]);
  console.log(`${machine()}\n\n${table(['Users', counted(count), counted(count * 10), 'Ratio'], lines)}`);
}

await runCommand(async () => {
  const count = wholeNumber('The number of users', process.argv[2] ?? '100000');
  const resources = createResources();
  await compare(resources, count).finally(resources.close);
});
