// A URL in a custom property is resolved by the stylesheet that uses the property (CSS Variables, 2.1), which may be
// another than the one that holds it.
import { isMarkupOrCss } from '../../discover/media-type.js';
import { createResolver, FOR_ONE_DOCUMENT } from '../../discover/resolver.js';
import { findSpans } from '../../discover/spans.js';
import { withoutFragment } from '../../model/hash-route.js';
import type { Link } from '../../model/link.js';
import type { Visit } from '../../model/plugin.js';
import { gather, type RunView, type StoredResource } from '../../model/stored.js';
import type { ReadFile } from './embed.js';
import type { SavedFile } from './layout.js';

/** The note `customProperties`: relative URLs in properties that the document itself does not use. */
type Unresolved = [property: string, href: string][];

const MAY_HOLD_URL = /--[^\s:;{}]{1,200}\s*:[^;{}]{0,200}(?:url|image-set)\(/i;

const usedIn = (css: Buffer): string[] =>
  Array.from(css.toString().matchAll(/\bvar\(\s*(--[^\s,)]+)/gi), (match) => match[1] as string);

export function resolveAgainst(href: string, sheet: { url: string }): string | undefined {
  const url = URL.parse(href, sheet.url);
  return url ? withoutFragment(url.href) : undefined;
}

export async function noteCustomProperties({ task, result, response, body, notes }: Visit): Promise<void> {
  const mediaType = result.contentType ?? '';
  if (!isMarkupOrCss(mediaType) || !body?.includes('url(') || !MAY_HOLD_URL.test(body.toString('latin1'))) return;
  const input = { url: new URL(task.url), headers: response?.headers ?? {}, mediaType, body };
  const { links } = await findSpans(input, createResolver(FOR_ONE_DOCUMENT));
  const unresolved = links.flatMap(
    ({ customProperty, guess, href }): Unresolved => (customProperty && guess ? [[customProperty, href]] : []),
  );
  if (unresolved.length > 0) notes.customProperties = unresolved;
}

/** Where the noted URLs lead from each stylesheet of the run so far that uses their property. */
export async function customPropertyLinks(
  view: RunView,
  read: (sheet: StoredResource) => Buffer | undefined,
): Promise<Link[]> {
  const unresolved = (await gather(view.notes('customProperties'))).flatMap(({ value }) => value as Unresolved);
  if (unresolved.length === 0) return [];
  const urls = new Set<string | undefined>();
  for await (const batch of view.resources({ status: [200, 200] })) {
    for (const sheet of batch.filter(({ contentType }) => contentType === 'text/css')) {
      const used = new Set(usedIn(read(sheet) ?? Buffer.alloc(0)));
      for (const [property, href] of unresolved) if (used.has(property)) urls.add(resolveAgainst(href, sheet));
    }
  }
  return [...urls].flatMap((url) => (url ? { url, source: 'css', kind: 'asset', guess: true } : []));
}

/** Gives the saved stylesheet that uses a property, unless the document in hand does so itself. */
export function createUserFinder(files: SavedFile[], read: ReadFile) {
  let users: Map<string, SavedFile> | undefined;
  return (property: string, body: Buffer): SavedFile | undefined => {
    if (body.includes(`var(${property})`) || body.includes(`var(${property},`)) return undefined;
    users ??= new Map(
      files
        .filter(({ contentType }) => contentType === 'text/css')
        .sort((a, b) => (a.path < b.path ? 1 : -1))
        .flatMap((sheet) => usedIn(read(sheet)).map((name) => [name, sheet] as const)),
    );
    return users.get(property);
  };
}
