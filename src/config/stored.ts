// A configuration on its way into the database, and back out of it for a resume.
import { UsageError } from '../model/errors.js';
import { isTree, mergeConfig } from './merge.js';
import { anchorPaths } from './paths.js';
import { findRedacted, redactConfig } from './redact.js';
import type { Config } from './schema.js';
import { REDACTED } from './secrets.js';

/** Code cannot be stored, so it leaves the same mark as a secret. */
function toJson(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(toJson);
  if (isTree(value)) {
    const entries = Object.entries(value).filter(([, inner]) => inner !== undefined);
    return Object.fromEntries(entries.map(([key, inner]) => [key, toJson(inner)]));
  }
  if (value instanceof URL) return value.href;
  if (value instanceof RegExp && value.flags.replace(/[gy]/g, '') === '') return `re:${value.source}`;
  return typeof value === 'function' || (typeof value === 'object' && value !== null) ? REDACTED : value;
}

/** Where a run is kept, the profiles that are already applied to it, and the service that started it. */
const NOT_OF_A_RUN = new Set([
  'db',
  'queue',
  'detach',
  'worker',
  'runs',
  'profile',
  'profiles',
  'service',
  'schedules',
  'alerts',
]);

/** Plain JSON with no secret in it. */
export function storableConfig(whole: Config): Config {
  const config = Object.fromEntries(Object.entries(whole).filter(([key]) => !NOT_OF_A_RUN.has(key)));
  return redactConfig(toJson(anchorPaths(config, process.cwd())) as Config);
}

/** What a stored run goes on with. `given` beats what is stored, and has to bring what could not be stored. */
export function resumedConfig(stored: Config, given: Config, run: number): Config {
  const config = mergeConfig(stored, given);
  const lacking = findRedacted(config);
  if (lacking.length === 0) return config;
  const names = lacking.length > 5 ? `${lacking.slice(0, 5).join(', ')} and more` : lacking.join(', ');
  throw new UsageError('secret-missing', `Run ${run} needs ${names}: secrets and code are never stored.`, {
    hint: 'Give them again, by the same flags, --config or program. A secret written as ${NAME} is read from the environment.',
  });
}
