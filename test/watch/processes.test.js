import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readableLine } from '../../dist/cli/log.js';
import { ROOT, useWorkspaces } from '../support/cli.js';
import { samplesOf } from './samples.js';

const workspace = useWorkspaces();

test('a scrape of any worker gives the sum, which does not fall when a worker dies', async () => {
  const { stdout, stderr } = await (
    await workspace()
  ).exec([process.execPath, join(ROOT, 'test/watch/two-workers.js')]);
  expect(stderr).toBe('');
  const signIns = JSON.parse(stdout).map((text) => samplesOf(text)['issuant_sign_ins_total{result="ok"}']);
  expect(signIns).toEqual([3, 3, 3]);
}, 30_000);

test('a log that cannot be written is reported once and stops nothing', async () => {
  const script = `
    import { closeSync, openSync } from 'node:fs';
    import { createLog } from '${pathToFileURL(join(ROOT, 'dist/cli/log.js'))}';
    closeSync(1);
    openSync('log.mjs', 'r');
    const log = createLog({ level: 'info', readable: false });
    for (let line = 0; line < 50; line += 1) log.info('x'.repeat(100_000));
    closeSync(1);
    openSync('out.log', 'w');
    log.info('x'.repeat(100_000));
    log.info('room again');
  `;
  const folder = await workspace({ 'log.mjs': script });
  const { code, stderr } = await folder.exec([process.execPath, 'log.mjs']);
  expect(code).toBe(0);
  expect(stderr.match(/The log cannot be written/g)).toHaveLength(1);
  expect((await folder.exec(['tail', '-n1', 'out.log'])).stdout).toContain('room again');
}, 30_000);

test('a terminal shows an audit event without its ids', () => {
  const entry = { level: 30, time: 0, msg: 'audit', event: 'token', result: 'issued', tokenId: 't', requestId: 'r' };
  expect(readableLine(JSON.stringify(entry)).slice(9)).toBe('audit token result=issued\n');
});
