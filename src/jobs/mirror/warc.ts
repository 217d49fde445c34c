// WARC 1.1 (ISO 28500:2017), written from the store and the staged bodies when the crawl is over.
import { createHash } from 'node:crypto';
import { accessSync, constants, createReadStream, existsSync, mkdirSync } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream';
import { createGzip } from 'node:zlib';
import { UsageError } from '../../model/errors.js';
import { hasRoute, withoutFragment } from '../../model/hash-route.js';
import type { Run } from '../../model/run.js';
import { gather, type RunView, type StoredResource } from '../../model/stored.js';
import { VERSION } from '../../model/version.js';
import { plural } from '../../util/text.js';
import { entryAt } from './disk.js';
import type { Staging } from './staging.js';
import { syncFiles, syncFolders } from './sync.js';
import type { Exchange, PageExchange, WarcNote } from './warc-notes.js';
import { isGzipped, readRecordIds } from './warc-reader.js';

type Fields = Record<string, string>;
type Chunks = AsyncIterable<Buffer>;

/** Fails now, and not after the crawl. */
export function checkWarc(file: string): void {
  mkdirSync(dirname(file), { recursive: true });
  accessSync(dirname(file), constants.W_OK);
  if (entryAt(file)?.isFile() !== false) return;
  throw new UsageError('mirror-unwritable', `${file} is not a plain file.`, { hint: 'Name another with --warc.' });
}

/** A name-based UUID (RFC 9562, 5.8), by which a resumed run knows its own records. 0 names the warcinfo. */
function recordId({ id, start, startedAt }: Run, name: string | number): string {
  const hex = createHash('sha256').update(`${id} ${start} ${startedAt} ${name}`).digest('hex');
  return `<urn:uuid:${hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5')}>`;
}

async function* record(fields: Fields, head: Buffer, body?: string): Chunks {
  const lines = Object.entries(fields).map(([name, value]) => `${name}: ${value}\r\n`);
  yield Buffer.concat([Buffer.from(`WARC/1.1\r\n${lines.join('')}\r\n`), head]);
  if (body !== undefined) yield* createReadStream(body);
  yield Buffer.from('\r\n\r\n');
}

function infoRecord(run: Run): Chunks {
  const block = Buffer.from(`software: Dragline/${VERSION}\r\nformat: WARC File Format 1.1\r\n`);
  const fields = {
    'WARC-Type': 'warcinfo',
    'WARC-Record-ID': recordId(run, 0),
    'WARC-Date': run.startedAt,
    'Content-Type': 'application/warc-fields',
    'Content-Length': String(block.length),
  };
  return record(fields, block);
}

const headOf = (lines: string[]): Buffer => Buffer.from(`${lines.join('\r\n')}\r\n\r\n`, 'latin1');

function requestRecord(known: Fields, { url, request = { method: 'GET', lines: [] } }: Entry): Chunks {
  const { host, pathname, search } = new URL(url);
  const { method, lines, body } = request;
  const length = body === undefined ? [] : [`content-length: ${body.length}`];
  const head = headOf([`${method} ${pathname}${search} HTTP/1.1`, `host: ${host}`, ...lines, ...length]);
  const block = Buffer.concat([head, Buffer.from(body ?? '', 'latin1')]);
  const fields = {
    'WARC-Type': 'request',
    ...known,
    'WARC-Block-Digest': `sha256:${createHash('sha256').update(block).digest('hex')}`,
    'Content-Type': 'application/http; msgtype=request',
    'Content-Length': String(block.length),
  };
  return record(fields, block);
}

async function* responseRecord(known: Fields, { lines, redirect, size }: Entry, body: string): Chunks {
  const head = headOf([...lines, ...(redirect ? [`location: ${redirect}`] : []), `content-length: ${size}`]);
  const [block, payload] = [createHash('sha256').update(head), createHash('sha256')];
  for await (const chunk of createReadStream(body)) for (const hash of [block, payload]) hash.update(chunk);
  const fields = {
    'WARC-Type': 'response',
    ...known,
    'WARC-Block-Digest': `sha256:${block.digest('hex')}`,
    'WARC-Payload-Digest': `sha256:${payload.digest('hex')}`,
    'Content-Type': 'application/http; msgtype=response',
    'Content-Length': String(head.length + size),
  };
  yield* record(fields, head, body);
}

/** The ids in a file that this run has written before. Any other file, or a damaged one, gives none. */
async function writtenRecords(file: string, run: Run): Promise<Set<string>> {
  const ids = new Set<string>();
  try {
    for await (const id of readRecordIds(file)) {
      if (ids.size === 0 && id !== recordId(run, 0)) break;
      ids.add(id);
    }
  } catch {
    ids.clear();
  }
  return ids;
}

export interface Archive {
  file: string;
  view: RunView;
  staging: Staging;
  resumed: boolean;
  warn(message: string): void;
}

/** An exchange with all that its records say. `name` is the same in each execution of the run. */
interface Entry extends Exchange {
  name: string | number;
  url: string;
  redirect: string | null | undefined;
  staged: string;
}

/** Pages ask for the same things over and over, and get the same answers. Those have one name. */
function nameOf({ url, request, staged, lines }: PageExchange): string {
  return JSON.stringify([url, request?.method, request?.body, lines[0], staged.replace(/^\d+-/, '')]);
}

/** What pages asked for, and then the resources. */
async function* entriesOf(view: RunView): AsyncIterable<Entry> {
  const askedByPages = new Set<string>();
  for await (const batch of view.notes('warc')) {
    for (const exchange of batch.flatMap(({ value }) => (value as WarcNote).subrequests ?? [])) {
      askedByPages.add(`${exchange.request?.method} ${exchange.url}`);
      yield { ...exchange, name: nameOf(exchange) };
    }
  }
  for await (const batch of view.notes('warc')) {
    const rows = await gather(view.resources({ ids: batch.map(({ pageId }) => pageId) }));
    const byId = new Map(rows.map((row) => [row.id, row]));
    for (const { pageId, value } of batch) {
      const { url, method, kind, redirect } = byId.get(pageId) as StoredResource;
      // The crawl's own request lacks the headers that the page's script sent, so the page's answer is the one to replay.
      if (kind === 'asset' && askedByPages.has(`${method} ${url}`)) continue;
      const note = value as WarcNote;
      // All routes of a document got the same answer.
      const document = withoutFragment(url);
      const name = hasRoute(url) ? `routes of ${document}` : pageId;
      yield { ...note, name, url: document, redirect, staged: note.staged ?? String(pageId) };
    }
  }
}

async function* newRecords({ view, staging, warn }: Archive, run: Run, written: Set<string>): AsyncIterable<Chunks> {
  if (written.size === 0) yield infoRecord(run);
  let lost = 0;
  for await (const entry of entriesOf(view)) {
    const [id, body] = [recordId(run, entry.name), staging.pathOf(entry.staged)];
    if (written.has(id)) continue;
    written.add(id);
    if (!existsSync(body)) {
      lost++;
      continue;
    }
    const common = { 'WARC-Warcinfo-ID': recordId(run, 0), 'WARC-Target-URI': entry.url, 'WARC-Date': entry.date };
    yield responseRecord({ 'WARC-Record-ID': id, ...common }, entry, body);
    const fields = { 'WARC-Record-ID': recordId(run, `request ${entry.name}`), 'WARC-Concurrent-To': id, ...common };
    yield requestRecord(fields, entry);
  }
  if (lost > 0) warn(`The WARC file lacks ${plural(lost, 'response')}: what the run wrote earlier is gone.`);
}

/** Replaces the file in one step. A resumed run keeps the records that it has written, and adds the rest. */
export async function writeWarc(archive: Archive): Promise<void> {
  const { file, view, resumed } = archive;
  const run = await view.run();
  const written = resumed ? await writtenRecords(file, run) : new Set<string>();
  async function* chunks(): Chunks {
    if (written.size > 0) yield* createReadStream(file);
    for await (const next of newRecords(archive, run, written)) {
      // One gzip member a record (annex D). The pipeline's errors reach its reader.
      yield* isGzipped(file) ? pipeline(next, createGzip(), () => undefined) : next;
    }
  }
  const part = `${file}.part`;
  await rm(part, { force: true });
  await writeFile(part, chunks(), { flag: 'wx' });
  await syncFiles([part]);
  await rename(part, file);
  await syncFolders([dirname(file)]);
}
