import { isTree, mergeConfig } from '../../config/merge.js';
import { applyProfiles } from '../../config/profiles.js';
import type { Config, Settings } from '../../config/schema.js';
import { validateConfig } from '../../config/validate.js';
import { planNewRun } from '../../engine/launch.js';
import { JOBS } from '../../jobs/registry.js';
import { UsageError } from '../../model/errors.js';
import type { Operator } from '../operator.js';
import { type Reach, vetRoutes, vetUrls } from './addresses.js';
import { forbidden, refuseUnlisted } from './allowed.js';
import { checkBounds } from './bounds.js';
import { ceilingsFor, clusterPace } from './ceilings.js';
import { withLinearPatterns } from './patterns.js';

export function reachOf({ service: { allowPrivate, allowAddresses } }: Settings): Reach {
  return { allowPrivate, allowAddresses };
}

/** Refuses a configuration that came by the API, or gives the one that is safe to run in its place. */
export async function vetSubmission(submitted: unknown, operator: Operator): Promise<Config> {
  if (!isTree(submitted)) {
    throw new UsageError('bad-config', 'A configuration is a JSON object.', {
      hint: 'Send one like {"start": "https://example.com/"}.',
    });
  }
  checkBounds(submitted);
  // The names alone, so that a slip of the pen is told as one. No value is read before it is known to be allowed.
  validateConfig(Object.fromEntries(Object.keys(submitted).map((name) => [name, undefined])));
  refuseUnlisted(submitted);
  const given: Config = withLinearPatterns(submitted);
  validateConfig(given);
  // A profile may bring what could not be asked for outright, as `mirror` does.
  refuseUnlisted(applyProfiles(given));
  const { settings, starts } = planNewRun(given);
  for (const job of Object.values(JOBS)) await job.validate?.(settings);

  const reach = reachOf(operator.settings);
  if (settings.allowPrivate && !reach.allowPrivate) {
    throw forbidden('allowPrivate is for the operator to set.', 'They can do so with `serve --allow-private`.');
  }
  reach.allowPrivate &&= settings.allowPrivate !== false;
  await vetUrls(starts, reach);
  const pins = await vetRoutes(settings, reach);
  const imposed = { ...ceilingsFor(given, settings, operator.settings), ...clusterPace(given, operator), ...reach };
  // Without `proxy`, a cluster's worker would take the one in its own environment.
  return mergeConfig(
    { proxy: false, ...given },
    Object.keys(pins).length > 0 ? { ...imposed, resolve: pins } : imposed,
  );
}

/** The jobs whose profile sets nothing that a submission may not. */
export function submittableJobs(): { name: string; summary: string; scope: string }[] {
  return Object.entries(JOBS).flatMap(([name, { summary }]) => {
    const config = applyProfiles({ profile: name });
    try {
      refuseUnlisted(config);
    } catch {
      return [];
    }
    return { name, summary, scope: validateConfig(config).scope };
  });
}

/** Vets a stored submission anew, since the operator may allow less than when it was made. */
export function vetStored(stored: Config, operator: Operator): Promise<Config> {
  const { allowPrivate, allowAddresses, cluster, ...rest } = stored;
  const { throttle, sites, ...unpaced } = rest;
  const submitted = cluster ? unpaced : rest;
  return vetSubmission(allowPrivate ? submitted : { ...submitted, allowPrivate }, operator);
}
