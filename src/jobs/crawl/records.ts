import { pathsOf, RECORD_COLUMNS } from '../../model/columns.js';
import { isFailedProbe, isUnreachableStart, type Resource, toResource } from '../../model/resource.js';
import type { RunView } from '../../model/stored.js';
import { mapBatches } from '../../util/batches.js';
import { encodeRecords, type Layout, type RecordFormat } from '../../util/records.js';
import { printable } from '../../util/text.js';

/** A status, or three letters that stand in for one. */
function statusLabel({ status, state }: Pick<Resource, 'status' | 'state'>): string {
  return String(status ?? (state === 'fetch-error' ? 'ERR' : '---'));
}

export const RESOURCE_LAYOUT: Layout<Resource> = {
  columns: RECORD_COLUMNS.flatMap(pathsOf),
  text(resource) {
    const { url, method, state, redirect, reason, error, guess, unverified } = resource;
    const notes = [
      error && error.code !== 'http-status' && state !== 'fetch-forbidden' && `${error.code}: ${error.message}`,
      state === 'discovered' && 'not fetched yet',
      state !== 'parse-ignored' && reason,
      guess && 'guessed URL, not a link',
      unverified && 'certificate not verified',
    ].filter(Boolean);
    const request = `${method === 'GET' ? '' : `${method} `}${url}${redirect ? ` -> ${redirect}` : ''}`;
    return printable(`${statusLabel(resource)} ${request}${notes.length > 0 ? ` (${notes.join('; ')})` : ''}`);
  },
};

async function* printedByCrawl(view: RunView): AsyncIterable<Resource[]> {
  const recordOf = (row: Resource): Resource => toResource(row, row, row.reason);
  yield* mapBatches(view.resources({ requested: true }), (row) => (isFailedProbe(row, row) ? [] : recordOf(row)));
  yield* mapBatches(view.resources({ kind: 'start' }), (row) => (isUnreachableStart(row, row) ? recordOf(row) : []));
}

export function exportRequested(view: RunView, format: RecordFormat): AsyncIterable<string> {
  return encodeRecords(printedByCrawl(view), format, RESOURCE_LAYOUT);
}
