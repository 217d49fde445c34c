import { badSql } from '../failures.js';
import { storableText } from '../rows.js';
import type { SqlAnswer } from '../store.js';
import { RUN_VIEWS } from '../tables.js';
import { Database } from './connection.js';
import { PAGE_CACHE } from './database.js';

const BATCH_SIZE = 1000;
/** White space, comments and semicolons. */
const FILLER = /^(?:[\s;]|--.*|\/\*[\s\S]*?(?:\*\/|$))*/;

const withoutFiller = (sql: string): string => sql.replace(FILLER, '');

/** Runs a user's query on a connection of its own that cannot write. */
export function queryReadOnly(path: string, typed: string, run: number | undefined): SqlAnswer {
  const database = new Database(path, { readOnly: true });
  try {
    database.exec(PAGE_CACHE);
    // A temporary view hides the stored one of the same name.
    for (const view of run === undefined ? [] : RUN_VIEWS) {
      database.exec(`CREATE TEMP VIEW ${view} AS SELECT * FROM main.${view} WHERE run = ${Number(run)}`);
    }
    const query = withoutFiller(typed);
    if (query === '') throw new Error('it is empty');
    const statement = database.prepare(query);
    const { text, columns } = statement;
    if (!query.startsWith(text)) throw new Error('it has a parameter, and no value for it');
    if (withoutFiller(query.slice(text.length))) throw new Error('it has more than one statement');
    if (columns.length === 0 || writes(database, text)) throw new Error('the database is read-only here');
    const rows = /^(select|with|values)\b/i.test(text) ? wholeRows(database, text, columns) : statement.arrays();
    return { columns, rows: batchesOf(database, rows) };
  } catch (error) {
    database.close();
    throw badSql(error);
  }
}

/** Whether the statement's program writes. It would fail, but only when its rows are read. */
function writes(database: Database, query: string): boolean {
  if (/^explain\b/i.test(query)) return false;
  const program = database.prepare(`EXPLAIN ${query}`).all() as { opcode: string; p2: number }[];
  return program.some(
    ({ opcode, p2 }) => (opcode === 'Transaction' && p2 !== 0) || /^(Checkpoint|JournalMode)$/.test(opcode),
  );
}

/** On Node 20 and 22 the drivers end a text at a NUL, which `->>` can take out of JSON. Such a text is read as bytes too. */
function* wholeRows(database: Database, query: string, columns: string[]): Generator<unknown[]> {
  const names = columns.map((_, index) => `c${index}`);
  const bytes = names.map(
    (name) => `iif(typeof(${name}) = 'text' AND instr(${name}, char(0)), CAST(${name} AS BLOB), NULL)`,
  );
  // The offset keeps SQLite from merging the two queries, which would compute each column several times.
  const statement = database.prepare(
    `WITH "the answer" (${names}) AS (${query.replace(/;$/, '')}\n/* This closes a comment that was left open. */)
     SELECT *, ${bytes} FROM (SELECT * FROM "the answer" LIMIT -1 OFFSET 0)`,
  );
  for (const row of statement.arrays()) {
    const texts = row.splice(names.length);
    yield row.map((cell, index) => (texts[index] ? storableText(String(texts[index])) : cell));
  }
}

async function* batchesOf(database: Database, rows: Iterable<unknown[]>): AsyncIterable<unknown[][]> {
  try {
    let batch: unknown[][] = [];
    for (const row of rows) {
      if (batch.push(row) < BATCH_SIZE) continue;
      yield batch;
      batch = [];
    }
    yield batch;
  } catch (error) {
    throw badSql(error);
  } finally {
    database.close();
  }
}
