// Format 1 stored text as it came. The drivers before Node 24 read a text only up to a NUL, so format 2 has none.
import { storableText } from '../rows.js';
import type { Database } from './connection.js';

/** The columns of format 1 that hold what a site or a user wrote, other than as JSON. */
const WRITTEN_TEXT = {
  site: ['robots_text', 'robots_error_message'],
  decision: ['reason'],
  resource: ['body', 'body_type', 'error_message', 'etag', 'last_modified'],
  bad_link: ['href', 'text'],
  email: ['address'],
  item: ['name', 'key'],
  cookie: ['name', 'value', 'path'],
};

export function replaceNuls(database: Database): void {
  for (const [table, columns] of Object.entries(WRITTEN_TEXT)) {
    for (const column of columns) {
      const bytes = `CAST(${column} AS BLOB)`;
      const select = database.prepare(
        `SELECT rowid AS id, ${bytes} AS bytes FROM ${table} WHERE instr(${bytes}, x'00')`,
      );
      const update = database.prepare(`UPDATE OR IGNORE ${table} SET ${column} = ? WHERE rowid = ?`);
      for (const row of select.all() as { id: number; bytes: Uint8Array }[])
        update.run(storableText(Buffer.from(row.bytes).toString()), row.id);
    }
  }
}
