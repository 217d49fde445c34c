import type { Config, Settings } from '../../config/schema.js';
import type { Operator } from '../operator.js';
import { forbidden } from './allowed.js';
import { pastLimit } from './bounds.js';

/** Each request in flight may hold a body of the largest size. */
const MAX_CONCURRENCY = 32;
const MAX_USERS = 100;
/** Each is tried on every parameter of every link. */
const MAX_IGNORED_PARAMETERS = 50;
const EXTRACT_TIME_MS = 2000;
const DURATIONS = new Set(['duration', 'extractTime']);

/** The operator's limit where none is asked for. To ask for more is refused, not quietly cut. */
function within(name: string, isGiven: boolean, asked: number | undefined, ceiling: number): number {
  if (!isGiven || asked === undefined) return ceiling;
  if (asked > ceiling) throw pastLimit(`${name} above ${ceiling}${DURATIONS.has(name.slice(7)) ? ' ms' : ''}`);
  return asked;
}

/** The settings that keep a submitted run within the operator's own limits. */
export function ceilingsFor(given: Config, asked: Settings, operator: Settings): Config {
  if (asked.duplicates.ignore.length > MAX_IGNORED_PARAMETERS)
    throw pastLimit(`more than ${MAX_IGNORED_PARAMETERS} names in duplicates.ignore`);
  for (const { throttle } of [asked, ...Object.values(asked.sites)]) {
    within('throttle.users', true, throttle.users, MAX_USERS);
  }
  const { fileSize, ...ceilings } = { ...operator.limits, extractTime: operator.limits.extractTime || EXTRACT_TIME_MS };
  const limits = Object.entries(ceilings).flatMap(([key, ceiling]) => {
    const name = key as keyof typeof ceilings;
    const isDuration = DURATIONS.has(name);
    if (ceiling === undefined || (isDuration && ceiling === 0)) return [];
    // A duration of 0 is no limit at all.
    const wanted = isDuration && asked.limits[name] === 0 ? Number.POSITIVE_INFINITY : asked.limits[name];
    const value = within(`limits.${name}`, given.limits?.[name] !== undefined, wanted, ceiling);
    return [[name, isDuration ? `${value}ms` : value]];
  });
  const mostAtOnce = Math.min(operator.concurrency, MAX_CONCURRENCY);
  return {
    concurrency: within('concurrency', given.concurrency !== undefined, asked.concurrency, mostAtOnce),
    limits: Object.fromEntries(limits),
  };
}

/** Workers know a run's own throttle and no ceiling above it, so there a submitted run gets the operator's. */
export function clusterPace(given: Config, { config, settings }: Operator): Config {
  if (!settings.cluster) return {};
  if (given.throttle || given.sites) {
    throw forbidden('In a cluster, throttle and sites are for the operator to set.', 'Leave them out.');
  }
  const sites = Object.entries(config.sites ?? {}).flatMap(([name, { throttle }]) =>
    throttle ? [[name, { throttle }]] : [],
  );
  return { throttle: config.throttle, sites: Object.fromEntries(sites) };
}
