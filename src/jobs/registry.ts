// The jobs. Each is a profile of settings, plugins for the one engine, and an output. The command, the service and the
// cluster know them from this list alone. A job's code is loaded when it is used.
import type { JobName } from '../config/profiles.js';
import type { Settings } from '../config/schema.js';
import type { Job } from './job.js';

const hasRecipes = ({ scrape, follow }: Settings): boolean => scrape.length + follow.length > 0;

/** By the name of the command, which is also that of the profile. */
export const JOBS: Record<JobName, Job> = {
  crawl: {
    summary: 'Crawl a website and list its URLs',
    output: () => import('./crawl/output.js'),
  },
  check: {
    summary: 'Find broken links and missing anchors',
    output: () => import('./check/output.js'),
    plugins: [
      { isOn: ({ check }) => Boolean(check), place: 'before-rendering', load: () => import('./check/plugin.js') },
    ],
    dependsOn: ({ check }) => check && [Object(check).fragments],
    clusterObstacle: ({ check }) => (check?.folders.length ? 'the workers cannot read your folder' : undefined),
  },
  mirror: {
    summary: 'Download a website for offline use',
    output: () => import('./mirror/output.js'),
    plugins: [
      {
        isOn: ({ mirror }) => mirror?.snapshot === true,
        place: 'before-rendering',
        load: () => import('./mirror/snapshot.js'),
      },
      { isOn: ({ mirror }) => Boolean(mirror), place: 'after-rendering', load: () => import('./mirror/plugin.js') },
    ],
    dependsOn: ({ mirror }) => Boolean(mirror),
    clusterObstacle: ({ mirror }) => mirror && "the mirror would be spread over the workers' disks",
  },
  scrape: {
    summary: 'Scrape data from pages into JSON or CSV',
    output: () => import('./scrape/output.js'),
    plugins: [{ isOn: hasRecipes, place: 'first', load: () => import('./scrape/plugin.js') }],
    dependsOn: ({ scrape, follow }) => [scrape, follow],
    validate: async (settings) =>
      hasRecipes(settings) && (await import('../extract/recipes.js')).compileRecipes(settings),
  },
};

export const isJob = (profile: string): profile is JobName => Object.hasOwn(JOBS, profile);

/** The job of a run with these profiles. */
export function jobOf(profiles: string[]): Job {
  return JOBS[profiles.filter(isJob).find((name) => name !== 'crawl') ?? 'crawl'];
}
