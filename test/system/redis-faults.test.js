import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { collection } from '../../dist/store/collection.js';
import { dumpOf, useWorkspace } from '../store/fixtures.js';
import { freePort, useWorkspaces } from '../support/cli.js';
import { useRedis } from './support/redis.js';

const startRedis = useRedis();
const createWorkspace = useWorkspaces();
const workspace = useWorkspace();
const MANUAL = readFileSync(new URL('../../docs/storage.md', import.meta.url), 'utf8');

async function open(url) {
  const logs = [];
  const log = pino({}, { write: (line) => logs.push(JSON.parse(line).msg) });
  const store = await workspace.open({ kind: 'redis', url }, { log });
  return { store, logs, notes: collection(store, 'note') };
}

async function until(condition) {
  while (!(await condition())) await sleep(25);
}

const unavailable = (words) => ({ code: 'store_unavailable', message: expect.stringContaining(words) });
const set = (name, value) => (redis) => redis.command('CONFIG', 'SET', name, value);

describe('an outage', () => {
  test.each([
    ['down', 'closed the connection', (redis) => redis.stop(), (redis) => redis.restart()],
    ['frozen', 'does not answer', (redis) => redis.freeze(), (redis) => redis.thaw()],
    ['full', 'out of memory', set('maxmemory', 1), set('maxmemory', 0)],
    ['short of replicas', 'too few replicas', set('min-replicas-to-write', 1), set('min-replicas-to-write', 0)],
    [
      'a replica',
      'read-only',
      async (redis) => redis.command('REPLICAOF', '127.0.0.1', await freePort()),
      (redis) => redis.command('REPLICAOF', 'NO', 'ONE'),
    ],
  ])('with Redis %s writes nothing, is logged once and ends by itself', async (_, words, breakIt, mend) => {
    const redis = await startRedis();
    const { store, notes, logs } = await open(redis.url);
    await notes.put('a', 1);
    await notes.put('b', 1);
    await breakIt(redis);
    const write = () => store.commit([notes.change('a', undefined), notes.change('b', 2)]);
    await expect(write()).rejects.toMatchObject({ code: 'store_unavailable' });
    await expect(write()).rejects.toMatchObject({ code: 'store_unavailable' });
    await mend(redis);
    await until(() => logs.length > 1);
    expect((await dumpOf(store)).map(({ value }) => value)).toEqual([1, 1]);
    expect(await write()).toBe(true);
    expect(logs).toEqual([expect.stringContaining(words), expect.stringContaining('works again')]);
  });

  test('that is known fails a call without waiting', async () => {
    const redis = await startRedis();
    const { notes, logs } = await open(redis.url);
    redis.freeze();
    await until(() => logs.length > 0);
    const nextTurn = new Promise((resolve) => setImmediate(resolve, 'waited'));
    await expect(Promise.race([notes.get('a'), nextTurn])).rejects.toMatchObject(unavailable('does not answer'));
  });

  test('of memory still allows a start, reads and revocations', async () => {
    const redis = await startRedis();
    await (await open(redis.url)).notes.put('a', 1, { lookups: ['all'] });
    await set('maxmemory', 1)(redis);
    const { notes } = await open(redis.url);
    expect(await notes.list('all', { limit: 5 })).toHaveLength(1);
    await notes.delete('a');
    expect(await notes.get('a')).toBeUndefined();
  });

  test("of Redis's disk refuses writes and allows reads", async () => {
    const redis = await startRedis({ config: ['save 3600 1'] });
    const { notes } = await open(redis.url);
    await notes.put('a', 1);
    const [, folder] = await redis.command('CONFIG', 'GET', 'dir');
    mkdirSync(`${folder}/dump.rdb`);
    await redis.command('BGSAVE');
    await until(async () => (await redis.command('INFO')).includes('rdb_last_bgsave_status:err'));
    await expect(notes.put('a', 2)).rejects.toMatchObject(unavailable('cannot write to its disk'));
    expect((await notes.get('a')).value).toBe(1);
  });

  test('does not keep a process alive after close', async () => {
    const redis = await startRedis();
    const pid = /process_id:(\d+)/.exec(await redis.command('INFO'))[1];
    const program = `
      import { openStore } from '${new URL('../../dist/store/open.js', import.meta.url)}';
      const store = await openStore({ kind: 'redis', url: '${redis.url}' }, { clock: Date.now });
      process.kill(${pid}, 'SIGSTOP');
      const answer = store.get('a', 'b').catch((error) => error.code);
      await store.close();
      console.log(await answer);`;
    const result = await (await createWorkspace()).exec([process.execPath, '--input-type=module', '-e', program]);
    expect(result).toMatchObject({ code: 0, stdout: 'store_unavailable\n', stderr: '' });
  });
});

describe('the start', () => {
  test('names the cause of a refusal in one line, without the password', async () => {
    const redis = await startRedis({ config: ['requirepass right'] });
    const host = `127.0.0.1:${redis.port}`;
    for (const [url, words] of [
      [`redis://:hunter2@${host}`, 'refuses the user name or password'],
      [`redis://${host}`, 'needs a password'],
      [`redis://:right@${host}/99`, 'no database with that number'],
      [`redis://:hunter2@127.0.0.1:${await freePort()}`, 'connection is refused'],
      [`redis://:hunter2@127.0.0.1:${await freePort()}?master=main`, 'no sentinel answers'],
    ]) {
      const error = await open(url).catch((thrown) => thrown);
      expect(error).toMatchObject(unavailable(words));
      expect([error.message, error.cause]).toEqual([expect.not.stringMatching(/hunter2|\n/), undefined]);
    }
  });

  test.each([
    [['maxmemory 1gb', 'maxmemory-policy volatile-lru', 'rename-command CONFIG ""'], 'may evict'],
    [['appendonly no'], 'a restart loses the signing keys'],
    [['appendonly no', 'rename-command CONFIG ""'], 'does not persist each write'],
    [['rename-command INFO ""'], 'is unknown'],
  ])('warns about %j', async (config, words) => {
    expect((await open((await startRedis({ config })).url)).logs).toEqual([expect.stringContaining(words)]);
  });

  test('refuses cluster mode', async () => {
    const redis = await startRedis({ config: ['cluster-enabled yes', `cluster-port ${await freePort()}`] });
    await expect(open(redis.url)).rejects.toMatchObject(unavailable('cluster mode'));
  });
});

test("works as the manual's ACL user, and refuses at the start one that lacks a command", async () => {
  const redis = await startRedis();
  const rule = /ACL SETUSER [^`]+/.exec(MANUAL)[0].replace('PASSWORD', 'p@ss').trim().split(/\s+/);
  await redis.command(...rule);
  const url = `redis://issuant:p%40ss@127.0.0.1:${redis.port}/1`;
  const { store, notes, logs } = await open(url);
  await notes.put('a', 1, { lookups: ['all'] });
  await notes.put('a', 2, { lookups: ['all'], expiresAt: workspace.clock() + 60_000 });
  expect(await notes.list('all', { limit: 5 })).toHaveLength(1);
  expect(await store.increment('hits', 1, 60_000)).toMatchObject({ count: 1 });
  expect([await dumpOf(store), logs]).toMatchObject([[{ value: 2 }], []]);
  await expect(open(`${url}?prefix=other:`)).rejects.toMatchObject(unavailable('ACL user'));
  await redis.command('ACL', 'SETUSER', 'issuant', '-zadd');
  await expect(open(url)).rejects.toMatchObject(unavailable('ACL user'));
});

test('speaks TLS, and only to a server that the CA vouches for under that name', async () => {
  const [key, cert, port] = [workspace.path('key.pem'), workspace.path('cert.pem'), await freePort()];
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=redis -addext subjectAltName=IP:127.0.0.1'.split(' ');
  execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'ignore' });
  await startRedis({
    config: [`tls-port ${port}`, `tls-cert-file ${cert}`, `tls-key-file ${key}`, 'tls-auth-clients no'],
  });
  expect(await (await open(`rediss://127.0.0.1:${port}?ca=${cert}`)).notes.create('a', 1)).toBe(true);
  await expect(open(`rediss://127.0.0.1:${port}`)).rejects.toMatchObject(unavailable('not trusted'));
  await expect(open(`rediss://localhost:${port}?ca=${cert}`)).rejects.toMatchObject(unavailable('another host name'));
  await expect(open(`rediss://127.0.0.1:${port}?ca=${key}`)).rejects.toThrow('holds no PEM certificate');
});

test.each([
  ['crashes', (master) => master.stop()],
  ['is replaced while it runs', (_, sentinel) => sentinel.command('SENTINEL', 'FAILOVER', 'main')],
])('follows Sentinel when the master %s', async (_, failOver) => {
  const master = await startRedis({ config: ['repl-diskless-sync-delay 0'] });
  const replica = await startRedis({ config: [`replicaof 127.0.0.1 ${master.port}`] });
  await until(async () => (await replica.command('INFO')).includes('master_link_status:up'));
  const config = [`sentinel monitor main 127.0.0.1 ${master.port} 1`, 'sentinel down-after-milliseconds main 1000'];
  const sentinel = await startRedis({ sentinel: true, config });
  await sentinel.command('ACL', 'SETUSER', 'watcher', 'on', '>secret', '+@all', 'allchannels');
  const options = `master=main&sentinel=127.0.0.1:${sentinel.port}&sentinelUsername=watcher&sentinelPassword=secret`;
  const { notes, logs } = await open(`redis://127.0.0.1:${await freePort()}?${options}`);
  await notes.put('before', 1);
  await until(() => replica.command('EXISTS', 'issuant:record/note/before'));
  await until(async () => /master-link-status,ok/.test(await sentinel.command('SENTINEL', 'REPLICAS', 'main')));

  await failOver(master, sentinel);
  await until(() => logs.some((line) => line.includes('works again')));
  await notes.put('after', 2);
  expect((await notes.get('before')).value).toBe(1);
  expect(await replica.command('EXISTS', 'issuant:record/note/after')).toBe(1);
});

test('a stall of this process, before its commit has left, is no outage', async () => {
  const { notes, logs } = await open((await startRedis()).url);
  await new Promise(setImmediate);
  const written = notes.put('a', 1);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
  await written;
  expect((await notes.get('a')).value).toBe(1);
  expect(logs.filter((line) => line.startsWith('Cannot use'))).toEqual([]);
});
