import type { Client, QueryArrayConfig, QueryArrayResult } from 'pg';
import { badSql } from '../failures.js';
import type { SqlAnswer } from '../store.js';
import { RUN_VIEWS } from '../tables.js';
import type { Database } from './database.js';

const BATCH_SIZE = 1000;

/** The extended protocol takes one statement only, so that nothing can follow the query and end its transaction. */
const send = (client: Client, text: string): Promise<QueryArrayResult> =>
  client.query({ text, rowMode: 'array', queryMode: 'extended' } as QueryArrayConfig);

/** A common table expression hides the view of the same name, and unlike a temporary view it needs no right to write. */
function confined(query: string, run: number): string {
  const views = RUN_VIEWS.map(
    (view) => `${view} AS NOT MATERIALIZED (SELECT * FROM ${view} WHERE run = ${Number(run)})`,
  );
  return `WITH ${views} SELECT * FROM (${query.trimEnd().replace(/;$/, '')}\n) answer`;
}

/** Runs a user's query through a cursor, in a transaction that cannot write. */
export async function queryReadOnly(database: Database, query: string, run: number | undefined): Promise<SqlAnswer> {
  const { client, sql } = await database.connect();
  await sql('BEGIN READ ONLY');
  try {
    if (/^\s*(insert|update|delete|merge|truncate|create|alter|drop)\b/i.test(query))
      throw new Error('the database is read-only here');
    // Planned as it was typed first, so that an error names the user's words and not those put around them.
    if (run !== undefined) await send(client, `DECLARE typed NO SCROLL CURSOR FOR ${query}`);
    await send(client, `DECLARE answer NO SCROLL CURSOR FOR ${run === undefined ? query : confined(query, run)}`);
    const first = await send(client, `FETCH ${BATCH_SIZE} FROM answer`);
    return { columns: first.fields.map(({ name }) => name), rows: batchesOf(client, first.rows) };
  } catch (error) {
    await client.end();
    throw badSql(error);
  }
}

async function* batchesOf(client: Client, first: unknown[][]): AsyncIterable<unknown[][]> {
  try {
    for (let batch = first; ; { rows: batch } = await send(client, `FETCH ${BATCH_SIZE} FROM answer`)) {
      yield batch;
      if (batch.length < BATCH_SIZE) return;
    }
  } catch (error) {
    throw badSql(error);
  } finally {
    await client.end();
  }
}
