// What a check takes from an answer, besides its links.
import { openDocument } from '../../discover/document.js';
import { anchorsOf } from '../../discover/html/anchors.js';
import { FOR_POSITIONS } from '../../discover/html/attributes.js';
import { isHtml } from '../../discover/media-type.js';
import { readPageFacts } from '../../discover/page-facts.js';
import type { Document } from '../../discover/source.js';
import { ANCHORS_UNKNOWN } from '../../model/fragment.js';
import type { Visit } from '../../model/plugin.js';
import { CLIENT_REDIRECT, clientRedirectOf, mayRedirect } from './client-redirect.js';
import { isBotWall, isShort, missingPageHeading } from './false-status.js';
import { embeddedAnchors, isAppShell } from './scripted-fragments.js';

const BOT_WALL = { code: 'bot-wall', message: 'The site answered with a challenge that only a browser passes.' };
/** Outside the scope nothing else ends a chain of pages that each send the browser on. */
const MAX_CLIENT_REDIRECTS = 5;

export interface Reading {
  fragments: boolean;
  isExternal: boolean;
}

/** The page as a document, unless the crawl has read all that is needed of it. */
async function reopen({ task, response, result, body, page, notes }: Visit): Promise<Document | undefined> {
  const mediaType = result.contentType ?? '';
  if (!body || !response || result.redirect || !isHtml(mediaType)) return undefined;
  const isRead = page && notes.anchors && page.words > 0 && !(isShort(page) && mayRedirect(body, response.headers));
  if (isRead) return undefined;
  return openDocument({ url: new URL(task.url), headers: response.headers, mediaType, body }, FOR_POSITIONS, true);
}

function noteClientRedirect({ task, result, links, notes }: Visit, target: URL): void {
  const passed = Number(Object(task.data).clientRedirects ?? 0);
  // A fragment in the target replaces the link's own.
  if (target.hash || passed >= MAX_CLIENT_REDIRECTS) notes[ANCHORS_UNKNOWN] = true;
  else {
    const data = result.state === 'parsed' ? undefined : { clientRedirects: passed + 1 };
    links.push({ url: target.href.replace(/#$/, ''), source: CLIENT_REDIRECT, kind: 'page', data });
  }
}

export async function readPage(visit: Visit, { fragments, isExternal }: Reading): Promise<void> {
  const { task, response, result, body, notes } = visit;
  const document = await reopen(visit);
  const page = visit.page ?? (document?.textSummary && readPageFacts(document, document.textSummary));
  if (response && isBotWall({ response, body, page, isExternal })) {
    Object.assign(result, { state: 'fetch-error', error: BOT_WALL });
    Object.assign(visit, { links: [], malformed: [], notes: {}, page: undefined, retryIn: undefined });
  }
  if (!body || !page || result.error) return;
  // Whether another host's page is read can depend on timing, and no finding may.
  const heading = !isExternal && missingPageHeading(page, body);
  if (heading) notes['soft-404'] = heading;
  if (!fragments || !document) return;
  notes.anchors ??= [...anchorsOf(document.markup), ...(isExternal ? embeddedAnchors(document) : [])];
  const target = isShort(page) ? clientRedirectOf(document) : undefined;
  if (target && target.href.replace(/#.*/s, '') !== task.url) noteClientRedirect(visit, target);
  else if (isAppShell(document)) notes[ANCHORS_UNKNOWN] = true;
}
