// Joins Issuant's own compiled modules into a few files, since Node spends a third of a millisecond on each file that it
// loads. Dependencies stay in node_modules, where npm can audit and update them.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const DIST = fileURLToPath(new URL('../dist/', import.meta.url));

await build({
  absWorkingDir: DIST,
  // These are replaced. The other modules stay as tsc wrote them, for the guard and the tests.
  entryPoints: ['cli/main.js', 'cli/worker.js', 'testing/index.js'],
  outdir: '.',
  outbase: '.',
  allowOverwrite: true,
  // One folder deep, like the modules that find files by import.meta.url.
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  logLevel: 'warning',
});
// Without its record, a later tsc writes every file again, and so leaves no entry point that leads to old code.
rmSync(new URL('../dist/.tsbuildinfo', import.meta.url), { force: true });
