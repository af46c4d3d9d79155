// npm runs this before it packs, and in its temporary clone when it installs from git.
import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { setUp } from './setup.js';

// During `npm install --global git+…`, npm links the global package to that clone, deletes the clone and reports success.
function isLinkedToClone({
  npm_config_global: global,
  npm_config_global_prefix: prefix,
  _PACOTE_NO_PREPARE_: fromGit,
}) {
  if (global !== 'true' || !prefix || !fromGit) return false;
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'issuant');
  return existsSync(installed) && realpathSync(installed) === realpathSync('.');
}

if (isLinkedToClone(process.env)) {
  process.stderr.write(
    'npm cannot install Issuant globally from git. Run `npm pack` on the same address, then `npm install --global` on the .tgz.\n',
  );
  process.exit(1);
}
setUp();
