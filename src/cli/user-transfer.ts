import { resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Option, type Command } from 'commander';
import { ConfigError, IssuantError } from '../config/errors.js';
import type { ExportFormat } from '../directory/transfer/export.js';
import type { ImportOptions, ImportResult, Phase } from '../directory/transfer/import.js';
import type { StoredUser } from '../directory/users/users.js';
import { describeFileError, fileErrorCode } from '../store/file-errors.js';
import { invocationOf, type Invocation } from './invocation.js';

type ImportFlags = Pick<ImportOptions, 'format' | 'encoding' | 'dryRun'>;

interface ExportFlags {
  format?: ExportFormat;
  withHashes?: boolean;
}

interface ProgressBar {
  show: (phase: Phase, share: number) => void;
  clear: () => void;
}

async function progressBar(): Promise<ProgressBar> {
  const { SingleBar } = await import('cli-progress');
  const format = '{phase} [{bar}] {percentage}%, {eta_formatted} left';
  const bar = new SingleBar({ format, stream: process.stderr, clearOnComplete: true, linewrap: true, etaBuffer: 100 });
  let shown: Phase | undefined;
  return {
    show(phase, share) {
      if (phase !== shown) {
        bar.stop();
        bar.start(1, 0, { phase });
        shown = phase;
      }
      bar.update(share);
    },
    clear: () => bar.stop(),
  };
}

function summaryOf({ format, encoding, recognised, dryRun, imported, skipped }: ImportResult): string {
  const read = `Read as ${[format, encoding, ...recognised].join(', ')}.`;
  const done = dryRun ? 'Dry run: nothing was written. Users to import' : 'Users imported';
  return `${read}\n${done}: ${imported}. Already there, and left as they are: ${skipped}.`;
}

async function runImport(name: string, flags: ImportFlags, invocation: Invocation): Promise<void> {
  const { withManagement } = await import('./opened-store.js');
  // Left to itself on a large machine, V8 lets garbage pile up to several times what an import holds.
  (await import('node:v8')).setFlagsFromString('--heap-growing-percent=50');
  const { importUsers } = await import('../directory/transfer/import.js');
  const bar = process.stderr.isTTY ? await progressBar() : undefined;
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  const options: ImportOptions = {
    ...flags,
    signal: interruption.signal,
    onProgress: bar?.show,
    onWarning(text) {
      bar?.clear();
      invocation.note(`Warning: ${text}`);
    },
  };
  const result = await withManagement(invocation, (parts) => {
    const audit: typeof parts.audit = (event) => {
      bar?.clear();
      parts.audit(event);
    };
    return importUsers({ ...parts, audit }, resolve(invocation.source.cwd, name), options);
  }).finally(() => {
    bar?.clear();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  });
  invocation.result(result, summaryOf(result));
}

async function print(text: AsyncIterable<string>): Promise<void> {
  try {
    await pipeline(text, process.stdout, { end: false });
  } catch (cause) {
    const code = fileErrorCode(cause);
    // A reader such as `head` has seen enough.
    if (code === 'EPIPE') return;
    if (cause instanceof IssuantError || code === undefined) throw cause;
    throw new IssuantError('export_unwritable', `Cannot write the export: ${describeFileError(cause)}.`, { cause });
  }
}

async function runExport(name: string | undefined, flags: ExportFlags, invocation: Invocation): Promise<void> {
  const file = name === undefined || name === '-' ? undefined : resolve(invocation.source.cwd, name);
  const wantsJson = file === undefined ? invocation.json : /\.(jsonl?|ndjson)$/i.test(file);
  const { format = wantsJson ? 'jsonl' : 'csv', withHashes = false } = flags;
  if (file === undefined && wantsJson && format === 'csv') {
    throw new ConfigError(['--output json and --format csv both claim stdout. Name a file, or drop one of them.']);
  }
  const { withManagement } = await import('./opened-store.js');
  const { createUsers } = await import('../directory/users/users.js');
  const { exportUsers } = await import('../directory/transfer/export.js');
  const { writeExportFile } = await import('../directory/transfer/export-file.js');
  let count = 0;
  await withManagement(invocation, async (parts) => {
    async function* users(): AsyncGenerator<StoredUser> {
      for await (const user of createUsers(parts).all()) {
        count++;
        yield user;
      }
    }
    const text = exportUsers(users(), { format, withHashes });
    await (file === undefined ? print(text) : writeExportFile(file, text));
    if (withHashes) parts.audit({ event: 'change', change: 'user.hashes_exported', count });
    const declared = parts.config.users.size;
    if (declared > 0) invocation.note(`Users declared in the configuration, and so not exported: ${declared}.`);
  });
  if (file !== undefined) invocation.result({ file, format, users: count }, `Wrote ${file}. Users: ${count}.`);
}

export function addUserTransfer(user: Command): void {
  user
    .command('import')
    .description('add the users of a file: ours, or one from ASP.NET Identity, Keycloak or Auth0')
    .argument('<file>', 'CSV, JSON or JSON Lines')
    .option('--dry-run', 'check every row, and write no user')
    .addOption(new Option('--format <format>', 'default: told from the content').choices(['csv', 'json', 'jsonl']))
    .option('--encoding <name>', 'of a file with no byte-order mark, such as windows-1251')
    .action((file: string, flags: ImportFlags, command: Command) => runImport(file, flags, invocationOf(command)));
  user
    .command('export')
    .description('write the stored users as CSV or JSON Lines')
    .argument('[file]', 'a new file, which only you can read (default: stdout)')
    .addOption(new Option('--format <format>', "default: by the file's ending, else csv").choices(['csv', 'jsonl']))
    .option('--with-hashes', 'include the password hashes')
    .action((file: string | undefined, flags: ExportFlags, command: Command) =>
      runExport(file, flags, invocationOf(command)),
    );
}
