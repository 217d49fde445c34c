import * as z from 'zod';

const DEFAULT_FOLDER = 'mirror';

const mirrorSchema = z.strictObject({
  folder: z
    .string()
    .min(1)
    .default(DEFAULT_FOLDER)
    .meta({ path: true, description: 'The folder to save to. Each host gets a subfolder.' }),
  rewrite: z.boolean().default(true).describe('Rewrites links in HTML and CSS, so that the copy works from file://.'),
  snapshot: z
    .boolean()
    .default(false)
    .describe(
      'Saves each page as a browser renders it, without its scripts, as a single-page app needs. Implies `render: always`.',
    ),
  warc: z
    .string()
    .min(1)
    .optional()
    .meta({ path: true, description: 'A WARC file to write as well; gzipped if its name ends in .gz.' }),
});

export type MirrorSettings = z.output<typeof mirrorSchema>;

export const mirrorShape = {
  mirror: mirrorSchema.optional().describe('Saves an offline copy. The profile `mirror` turns it on.'),
};

/** It names the folder, so that the run stores it as an absolute path and can be resumed from anywhere. */
export const MIRROR_PROFILE = {
  scope: 'auto',
  beyondScope: 'assets',
  sources: ['default', 'lazy'] as string[],
  mirror: { folder: DEFAULT_FOLDER },
} as const;

/** What `snapshot` starts from: pages often show a picture, or a section, only once it has loaded or come into view. */
export const SNAPSHOT_BROWSER = { block: ['media' as const], actions: [{ scroll: 1 }] };
