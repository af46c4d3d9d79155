import { aspnet } from './aspnet.js';
import { auth0 } from './auth0.js';
import { claimOf, COLUMNS } from './columns.js';
import { draftOf, type Draft } from './draft.js';
import type { Findings } from './findings.js';
import { keycloak } from './keycloak.js';
import { RowReader } from './row-reader.js';
import type { Row } from './row.js';

const DIALECTS = [keycloak, auth0, aspnet];

/** How many users share a commit: few enough that a server on the same SQLite file waits only milliseconds. */
const BATCH_SIZE = 1000;

/** A row that could be read as a user. */
export interface Candidate {
  row: number;
  user: Omit<Draft, 'password'> & { username: string };
  password?: string;
  /** Reports a fault of a field, or of a path such as `claims.tenant`, at the column that it came from. */
  refuse: (path: string, message: string) => void;
}

function columnFor(path: string, reader: RowReader, extra: Record<string, string[]> = {}): string {
  const [, field = '', inner = ''] = /^(\w*)(.*)$/s.exec(path) ?? [];
  const known: Record<string, readonly string[]> = COLUMNS;
  const fallback = field === 'username' ? COLUMNS.email : [];
  return (reader.columnOf([...(known[field] ?? []), ...(extra[field] ?? []), ...fallback]) ?? field) + inner;
}

function candidateOf(row: Row, findings: Findings, now: number): Candidate | undefined {
  const reader = new RowReader(row);
  const dialect = DIALECTS.find((one) => one.recognises(reader));
  const shared = draftOf(reader);
  const draft = dialect ? dialect.complete(shared, reader, now) : shared;
  if (dialect) findings.sources.add(dialect.name);
  if (!draft) {
    findings.warn(row.number, 'stood for a service account, which is left out');
    return undefined;
  }
  for (const warning of reader.warnings) findings.warn(row.number, warning);
  for (const { column } of reader.rest()) if (claimOf(column) === undefined) findings.ignore(column);
  for (const fault of reader.faults) findings.fault(row.number, fault);
  if (reader.faults.length > 0) return undefined;

  const refuse: Candidate['refuse'] = (path, message) =>
    findings.fault(row.number, { column: columnFor(path, reader, dialect?.columns), message });
  const { password, username = draft.email, ...rest } = draft;
  if (username !== undefined) return { row: row.number, user: { ...rest, username }, password, refuse };
  refuse('username', 'is empty. A user needs a username or an email address.');
  return undefined;
}

export async function* batchesOf(
  rows: AsyncIterable<Row>,
  findings: Findings,
  now: number,
): AsyncGenerator<Candidate[]> {
  let batch: Candidate[] = [];
  for await (const row of rows) {
    const candidate = candidateOf(row, findings, now);
    if (candidate) batch.push(candidate);
    if (batch.length < BATCH_SIZE) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}
