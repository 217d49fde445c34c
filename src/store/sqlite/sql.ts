import Sqlite from 'better-sqlite3';
import { badSql } from '../failures.js';
import type { SqlAnswer } from '../store.js';
import { RUN_VIEWS } from '../tables.js';

const BATCH_SIZE = 1000;

/** Runs a user's query on a connection of its own that cannot write. */
export function queryReadOnly(path: string, query: string, run: number | undefined): SqlAnswer {
  const database = new Sqlite(path, { readonly: true });
  try {
    // A temporary view hides the stored one of the same name.
    for (const view of run === undefined ? [] : RUN_VIEWS) {
      database.exec(`CREATE TEMP VIEW ${view} AS SELECT * FROM main.${view} WHERE run = ${Number(run)}`);
    }
    const statement = database.prepare<[], unknown[]>(query);
    if (!statement.reader || !statement.readonly) throw new Error('the database is read-only here');
    return { columns: statement.columns().map(({ name }) => name), rows: batchesOf(statement.raw()) };
  } catch (error) {
    database.close();
    throw badSql(error);
  }
}

async function* batchesOf(statement: Sqlite.Statement<[], unknown[]>): AsyncIterable<unknown[][]> {
  try {
    let batch: unknown[][] = [];
    for (const row of statement.iterate()) {
      if (batch.push(row) < BATCH_SIZE) continue;
      yield batch;
      batch = [];
    }
    yield batch;
  } catch (error) {
    throw badSql(error);
  } finally {
    statement.database.close();
  }
}
