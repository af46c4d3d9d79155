// An import reads its file twice: once to check every row, and once to write.
import { IssuantError } from '../../config/errors.js';
import type { ManagementParts } from '../management.js';
import { hashPassword } from '../passwords.js';
import { createUsers, importedUserSchema, type ImportedUser } from '../users/users.js';
import { batchesOf, type Candidate } from './candidates.js';
import { createRowCheck, sortByPresence, warnOfAccess } from './checks.js';
import { counted, Findings } from './findings.js';
import { openSourceFile } from './source-file.js';
import { readUserFile, type Format, type UserFile } from './user-file.js';

const ATTEMPTS = 5;

export type Phase = 'Checking' | 'Writing';

export interface ImportOptions {
  format?: Format;
  encoding?: string;
  dryRun?: boolean;
  /** Stops the import between two batches. */
  signal?: AbortSignal;
  /** `share` goes from 0 to 1 in each phase. */
  onProgress?: (phase: Phase, share: number) => void;
  /** Told before the first write, and also if the file is refused. */
  onWarning?: (text: string) => void;
}

export interface ImportResult {
  format: Format;
  encoding: string;
  /** The systems whose exports were recognised. */
  recognised: string[];
  dryRun: boolean;
  /** In a dry run, those who would be. */
  imported: number;
  /** Already in the store. */
  skipped: number;
  warnings: string[];
}

interface Run extends ManagementParts {
  name: string;
  file: UserFile;
  batches: (phase: Phase, findings: Findings) => AsyncGenerator<Candidate[]>;
}

type Counts = Pick<ImportResult, 'imported' | 'skipped'>;

async function check(run: Run, findings: Findings): Promise<Counts> {
  const users = createUsers(run);
  const passes = createRowCheck(run.config, run.file.unit);
  const counts = { imported: 0, skipped: 0 };
  for await (const batch of run.batches('Checking', findings)) {
    const sound: Candidate[] = [];
    for (const candidate of batch) if (await passes(candidate)) sound.push(candidate);
    const sorted = await sortByPresence(sound, users);
    counts.imported += sorted.newcomers.length;
    counts.skipped += sorted.present.length;
    await warnOfAccess(sorted, users, findings);
  }
  return counts;
}

async function withHash({ user, password }: Candidate): Promise<ImportedUser> {
  const passwordHash = password === undefined ? user.passwordHash : await hashPassword(password);
  return importedUserSchema.parse({ ...user, passwordHash });
}

async function write(run: Run, planned: Counts): Promise<Counts> {
  const users = createUsers(run);
  const findings = new Findings(run.file.unit);

  // A server, or a second import, may take a name between the look and the commit.
  async function add(batch: Candidate[]): Promise<number> {
    // The check found nobody there, and the commit is refused if that has changed.
    if (planned.skipped === 0 && (await users.addMany(await Promise.all(batch.map(withHash))))) return batch.length;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const { newcomers } = await sortByPresence(batch, users);
      findings.refuse(run.name);
      if (newcomers.length === 0) return 0;
      if (await users.addMany(await Promise.all(newcomers.map(withHash)))) return newcomers.length;
    }
    throw new IssuantError('import_crowded', 'Something else keeps adding the same users.');
  }

  const counts = { imported: 0, skipped: 0 };
  try {
    for await (const batch of run.batches('Writing', findings)) {
      const added = await add(batch);
      counts.imported += added;
      counts.skipped += batch.length - added;
    }
    return counts;
  } catch (cause) {
    if (!(cause instanceof IssuantError)) throw cause;
    const state = `Imported so far: ${counted(counts.imported, 'user')}. Run the import again to finish.`;
    throw new IssuantError(cause.code, `${cause.message}\n${state}`, { cause });
  } finally {
    if (counts.imported > 0) run.audit({ event: 'change', change: 'user.imported', count: counts.imported });
  }
}

/** Writes nothing unless every row is sound, and never changes a user who is there. */
export async function importUsers(
  parts: ManagementParts,
  name: string,
  options: ImportOptions = {},
): Promise<ImportResult> {
  const { dryRun = false, signal, onProgress, onWarning } = options;
  const source = await openSourceFile(name);
  try {
    const file = await readUserFile(source, options);
    const now = parts.clock();
    async function* batches(phase: Phase, findings: Findings): AsyncGenerator<Candidate[]> {
      const rows = file.rows((bytes) => onProgress?.(phase, bytes / source.size));
      for await (const batch of batchesOf(rows, findings, now)) {
        if (signal?.aborted) throw new IssuantError('import_interrupted', 'The import was interrupted.');
        yield batch;
      }
    }
    const run = { ...parts, name, file, batches };
    const findings = new Findings(file.unit);
    const planned = await check(run, findings);
    const warnings = [file.encoding.assumption ?? [], findings.warnings()].flat();
    for (const warning of warnings) onWarning?.(warning);
    findings.refuse(name, ' Nothing was imported.');
    const counts = dryRun || planned.imported === 0 ? planned : await write(run, planned);
    const recognised = [...findings.sources];
    return { format: file.format, encoding: file.encoding.name, recognised, dryRun, ...counts, warnings };
  } finally {
    await source.close();
  }
}
