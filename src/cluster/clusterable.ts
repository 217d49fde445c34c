import { findRedacted } from '../config/redact.js';
import type { Plan } from '../config/resolve.js';
import type { Settings } from '../config/schema.js';
import { storableConfig } from '../config/stored.js';
import { JOBS } from '../jobs/registry.js';
import { UsageError } from '../model/errors.js';
import type { PostgresStore } from '../store/postgres/store.js';
import type { Store } from '../store/store.js';

const ALONE = 'Run it without --cluster.';
const HANDLERS = 'Put handlers in a module, and name it with `dragline worker --handlers FILE`.';

export function cannotCluster(reason: string, hint = ALONE): UsageError {
  return new UsageError('cannot-cluster', `This cannot run in a cluster: ${reason}.`, { hint });
}

function obstaclesIn(settings: Settings): [isThere: unknown, reason: string, hint?: string][] {
  const layers = [settings, ...Object.values(settings.sites)];
  const rules = layers.flatMap(({ rules: { fetch, parse } }) => [...fetch, ...parse]);
  const ofJobs = Object.values(JOBS).flatMap((job) => job.clusterObstacle?.(settings) ?? []);
  const onDisk = (what: string): string => `${what} would be spread over the workers' disks`;
  return [
    [settings.plugins.length, 'plugins and handlers are not sent to the workers', HANDLERS],
    [rules.some((rule) => Object(rule).module), 'a worker loads no module that a run names', HANDLERS],
    ...ofJobs.map((reason): [boolean, string] => [true, reason]),
    [settings.cache, onDisk('the cache')],
    [settings.browser.screenshots, onDisk('the screenshots')],
    [settings.cookieFile.save, onDisk('the cookie file')],
    [settings.globalRate, 'a rate over all hosts would need a message for each request', 'Set a rate per host.'],
    [
      layers.some(({ auth }) => auth?.type === 'oauth2' && auth.authorizeUrl),
      'a worker cannot ask a user for OAuth authorization',
      'Use client credentials.',
    ],
  ];
}

/** Refuses, with the reason, a run that workers could not do as it would be done here. */
export function checkClusterable({ settings, config }: Plan, store: Store): asserts store is PostgresStore {
  if (!('database' in store)) {
    throw cannotCluster('workers cannot share an SQLite file', 'Name a PostgreSQL database with --db postgres://…');
  }
  for (const [isThere, reason, hint] of obstaclesIn(settings)) if (isThere) throw cannotCluster(reason, hint);
  const [lacking] = findRedacted(storableConfig(config));
  if (lacking === undefined) return;
  throw cannotCluster(
    `${lacking} is a secret or code, and workers get only what is stored`,
    "Write a secret as ${NAME}, and set NAME in each worker's environment. Code goes into `dragline worker --handlers FILE`.",
  );
}
