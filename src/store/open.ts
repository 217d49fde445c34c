import { UsageError } from '../model/errors.js';
import { isPostgres } from './location.js';
import { openSqlite } from './sqlite/store.js';
import type { Store } from './store.js';

/** Opens a database; with no location, a temporary one that leaves no file. Only `create` makes a missing one. */
export async function openStore(location: string | undefined, { create = false } = {}): Promise<Store> {
  const scheme = /^([a-z][a-z\d+]+):\/\//i.exec(location ?? '')?.[1];
  if (!scheme) return openSqlite(location, create);
  if (isPostgres(location)) return (await import('./postgres/store.js')).openPostgres(location, create);
  throw new UsageError('bad-database', `A ${scheme}:// URL is not a database that Dragline can open.`, {
    hint: 'Give the path of an SQLite file, or a postgres:// URL.',
  });
}
