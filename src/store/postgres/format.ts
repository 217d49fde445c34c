import { DraglineError } from '../../model/errors.js';
import { newerFormat, noDatabase } from '../failures.js';
import type { Database, Sql } from './database.js';
import { LOCK_CLASS } from './lock.js';
import { MIGRATIONS } from './migrations.js';

/** It writes nothing, so a database that is refused stays as it was. */
async function formatOf(sql: Sql, name: string): Promise<number> {
  const [found] = await sql<{ encoding: string; objects: number; isOurs: boolean }>(
    `SELECT current_setting('server_encoding') AS encoding, count(*) AS objects,
       bool_or(c.relname = 'dragline_format') AS "isOurs"
     FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = 'dragline'`,
  );
  if (found?.encoding !== 'UTF8') {
    throw new DraglineError(
      'not-a-database',
      `${name} has the encoding ${found?.encoding}, which cannot hold all text.`,
      {
        hint: 'Make a database with `createdb --encoding UTF8 --template template0`.',
      },
    );
  }
  if (found.objects === 0) return 0;
  if (!found.isOurs) {
    throw new DraglineError('not-a-database', `The schema "dragline" in ${name} is not ours, and was left as it is.`, {
      hint: 'Name another database with --db.',
    });
  }
  const [{ format } = { format: 0 }] = await sql<{ format: number }>('SELECT format FROM dragline.dragline_format');
  if (format > MIGRATIONS.length) throw newerFormat(name, format, MIGRATIONS.length);
  return format;
}

/** Brings the schema `dragline` to the current format. Only `create` makes a missing one. */
export async function migrate(database: Database, create: boolean): Promise<void> {
  const format = await formatOf(database.sql, database.name);
  if (format === MIGRATIONS.length) return;
  if (format === 0 && !create) throw noDatabase(database.name);
  await database.transaction(async (sql) => {
    await sql('SELECT pg_advisory_xact_lock(?, 0)', LOCK_CLASS);
    // Asked first, since a user who was given an empty schema may have no right to make one.
    const schemas = await sql("SELECT 1 FROM pg_namespace WHERE nspname = 'dragline'");
    // Read again under the lock: another process may have been quicker.
    const steps = MIGRATIONS.slice(await formatOf(sql, database.name));
    if (schemas.length === 0) await sql('CREATE SCHEMA dragline');
    for (const step of steps) await sql(step);
    await sql('UPDATE dragline.dragline_format SET format = ?', MIGRATIONS.length);
  });
}
