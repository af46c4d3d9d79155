import { chmod } from 'node:fs/promises';
import { createWorkspace } from '../../support/cli.js';

const MODULES = ['mpm_event', 'authn_core', 'authz_core', 'authz_user', 'headers', 'auth_openidc'];

/**
 * Debian's Apache with mod_auth_openidc, on a loopback `port`. `config` holds further lines for its configuration.
 * `files` (name to content) are put in its folder, which it serves and which `${ROOT}` names in those lines.
 */
export async function startApache({ port, config, files }) {
  const lines = [
    'ServerName localhost',
    `Listen 127.0.0.1:${port}`,
    'PidFile httpd.pid',
    'DefaultRuntimeDir .',
    'ErrorLog error.log',
    'DocumentRoot "${ROOT}"',
    // Started by root, it serves as nobody. Started by anyone else, it ignores these two.
    'User #65534',
    'Group #65534',
    'StartServers 1',
    ...MODULES.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`),
    config,
  ];
  const workspace = await createWorkspace({ ...files, 'httpd.conf': `${lines.join('\n')}\n` });
  try {
    await chmod(workspace.folder, 0o755);
    const command = ['/usr/sbin/apache2', '-d', workspace.folder, '-f', 'httpd.conf', '-DNO_DETACH'];
    await workspace.serve({ command, port, env: { ROOT: workspace.folder, no_proxy: '127.0.0.1' } });
  } catch (error) {
    await workspace.remove();
    throw error;
  }
  return { close: workspace.remove };
}
