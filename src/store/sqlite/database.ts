import { connect, type SqlValue, type Statement } from './driver.js';

export interface Database {
  exec(sql: string): void;
  /** Gives the number of rows that changed. */
  run(sql: string, ...values: SqlValue[]): number;
  /** For a query with one row at most. In libsql it costs a fraction of `all`. */
  first<Row>(sql: string, ...values: SqlValue[]): Row | undefined;
  all<Row>(sql: string, ...values: SqlValue[]): Row[];
  /** Takes the write lock at once, and undoes everything if `work` throws. */
  transaction<T>(work: () => T): T;
  /** All reads in `work` see one state. */
  snapshot<T>(work: () => T): T;
  /** Makes a file the schema `store`. */
  attach(file: string): void;
  close(): void;
}

/**
 * The file is attached, not opened, because libsql closes a connection only once its statements have been garbage
 * collected. Detaching lets go of the file at once.
 */
export async function createDatabase(): Promise<Database> {
  const connection = await connect();
  const statements = new Map<string, Statement>();
  let attached = false;

  function prepared(sql: string): Statement {
    let statement = statements.get(sql);
    if (!statement) statements.set(sql, (statement = connection.prepare(sql)));
    return statement;
  }

  function rollBack(): void {
    try {
      connection.exec('ROLLBACK');
    } catch {
      // After a full disk or an I/O error, SQLite has rolled back by itself.
    }
  }

  function within<T>(begin: string, work: () => T): T {
    try {
      connection.exec(begin);
      const result = work();
      connection.exec('COMMIT');
      return result;
    } catch (error) {
      rollBack();
      throw error;
    }
  }

  return {
    exec: (sql) => {
      connection.exec(sql);
    },

    run: (sql, ...values) => Number(prepared(sql).run(...values).changes),

    // The caller's SQL decides the shape of a row.
    first: <Row>(sql: string, ...values: SqlValue[]) => prepared(sql).get(...values) as Row | undefined,
    all: <Row>(sql: string, ...values: SqlValue[]) => prepared(sql).all(...values) as Row[],

    transaction: (work) => within('BEGIN IMMEDIATE', work),
    snapshot: (work) => within('BEGIN', work),

    attach(file) {
      connection.exec(`ATTACH '${file.replaceAll("'", "''")}' AS store`);
      attached = true;
    },

    close() {
      if (attached) connection.exec('DETACH store');
      connection.close();
    },
  };
}
