import { isAbsolute, join, relative } from 'node:path';
import { mirrorShape } from '../../config/sections/mirror.js';
import type { RunView } from '../../model/stored.js';
import { plural } from '../../util/text.js';
import { formatSize } from '../../util/units.js';
import { createOutput as createCrawlOutput } from '../crawl/output.js';
import type { JobOutput } from '../output.js';
import { describeScope } from '../scope-taken.js';
import { findFile, readFileNotes } from './layout.js';

function shorten(path: string): string {
  const near = relative('.', path) || '.';
  return near.startsWith('..') || isAbsolute(near) ? path : near;
}

/** The file of the first start URL that has one. */
async function findStartFile(view: RunView, folder: string): Promise<string | undefined> {
  for await (const starts of view.resources({ kind: 'start', status: [200, 299] })) {
    for (const start of starts) {
      const path = findFile(folder, start);
      if (path) return join(folder, path);
    }
  }
  return undefined;
}

async function describeCopy(view: RunView, isFinished: boolean): Promise<string[]> {
  const mirror = mirrorShape.mirror.parse((await view.config()).mirror);
  if (!mirror) return [];
  const folder = shorten(mirror.folder);
  if (!isFinished) return [`The folder "${folder}" will be updated when the run finishes.`];
  const notes = [...(await readFileNotes(view)).values()];
  const size = notes.reduce((sum, note) => sum + note.size, 0);
  const needServer = notes.filter(({ needsServer }) => needsServer).length;
  const startFile = await findStartFile(view, folder);
  return [
    `Mirrored ${plural(notes.length, 'file')} (${formatSize(size)}) to the folder "${folder}".`,
    ...(startFile ? [`Open ${startFile}`] : []),
    ...(needServer > 0
      ? [
          `The scripts of ${plural(needServer, 'page')} cannot work from file://, where browsers refuse modules and fetch().`,
          'Serve the copy over HTTP, or mirror with --snapshot.',
        ]
      : []),
    ...(mirror.warc ? [`The archive is ${shorten(mirror.warc)}`] : []),
  ];
}

export function createOutput(): JobOutput {
  return {
    ...createCrawlOutput(),
    conclude: async (view, { state, error }) => ({
      lines: [...(await describeScope(view)), ...(await describeCopy(view, state === 'done' && !error))],
    }),
  };
}
