// Runs a replayed image as a process of its user, on loopback.
import { chmodSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { below, userFor } from './image.js';

/** `workspace` is from test/support/cli.js. Each container has its own /tmp; the image's other folders are shared. */
export function createContainer(workspace, image, { port, entrypoint, command, environment }) {
  const temp = mkdtempSync(join(image.root, 'tmp-'));
  chmodSync(temp, 0o1777);
  const [uid, gid] = userFor(image.user).split(':');
  const asUser = process.getuid() === 0 ? ['setpriv', '--reuid', uid, '--regid', gid, '--clear-groups'] : [];
  const env = {
    ...image.env,
    ...environment,
    PATH: `${image.root}/usr/local/bin:/usr/bin:/bin`,
    TMPDIR: temp,
    ISSUANT_HOST: '127.0.0.1',
    ...(port && { ISSUANT_PORT: port }),
  };
  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  const inside = (words) => [...asUser, 'env', '-i', ...variables, ...words.map((word) => below(image.root, word))];
  const cwd = join(image.root, image.workdir);
  const exec = (words) => workspace.exec(inside(words), { cwd });
  // An entrypoint given at run time drops the image's CMD.
  const main = [...(entrypoint ?? image.entrypoint), ...(command ?? (entrypoint ? [] : image.command))];
  return {
    exec,
    healthCheck: () => exec(image.healthCheck),
    /** Waits until `port` answers, and gives what `workspace.serve` gives. */
    start: () => workspace.serve({ command: inside(main), cwd, port }),
  };
}
