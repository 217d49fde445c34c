/** The tables of things found on a page. Each has the columns `id`, `run` and `page`. */
export const FOUND_TABLES = ['link_set', 'bad_link', 'email', 'item', 'note'];

/** Every table that has a `run` column. */
export const RUN_TABLES = [...FOUND_TABLES, 'cookie', 'resource', 'decision', 'site'];

/** The documented views that have a `run` column: all but `runs`. */
export const RUN_VIEWS = [
  'sites',
  'resources',
  'links',
  'decisions',
  'malformed_links',
  'emails',
  'items',
  'notes',
  'cookies',
];
