// Makes a saved page, stylesheet or module work offline, and leaves every other byte of it alone.
import type { Range, Tag } from '../../discover/html/scanner.js';
import { isHtml } from '../../discover/media-type.js';
import { findModules, isScript } from '../../discover/modules.js';
import { createResolver } from '../../discover/resolver.js';
import type { Document } from '../../discover/source.js';
import {
  escapeForSpan,
  findSpans,
  type LinkSpan,
  nameStartOf,
  type Span,
  type Spans,
  type TakeLink,
} from '../../discover/spans.js';
import { isRouteFragment, splitRoute, withoutFragment } from '../../model/hash-route.js';
import { createUserFinder, resolveAgainst } from './custom-properties.js';
import { applyEdits, type Edit, insertion } from './edits.js';
import { dataUrlFor, type ReadFile } from './embed.js';
import type { Layout, SavedFile } from './layout.js';
import { LazyPictures } from './lazy-pictures.js';
import { encodePath, folderOf, LOCAL, relativeHref } from './local-urls.js';
import { type Outcome, PlainLinks } from './plain-links.js';
import { createReusedBuffer } from './reused-buffer.js';
import { createSpriteReader, editSpriteUses, type SpriteUse } from './sprites.js';

const PLAIN = /^[\w./~#%=:?+@-]*$/;
const ABSOLUTE = /^https?:\/\//i;
/** Their URL depends on the page's name, and not on its folder alone: ``, `?page=2`, `http:?page=2`. */
const KEEPS_FILE_NAME = /^(?:https?:)?(?:\?|$)/i;
const HASH = 0x23;
const IN_ATTRIBUTE: Span = { start: 0, end: 0, syntax: 'url', htmlDepth: 1 };

/** The new bytes, which hold until the next call, or undefined if the old ones will do. */
export type Rewrite = (file: SavedFile, body: Buffer) => Promise<Buffer | undefined>;

/** A saved file, and the way to it from the folder in hand. */
interface Local {
  file: SavedFile;
  href: string;
}

type Destination = Pick<LinkSpan, 'url' | 'fragment'>;

function spells(body: Buffer, { start, end }: Range, text: string): boolean {
  if (end - start !== text.length) return false;
  for (let at = 0; at < text.length; at++) if (body[start + at] !== text.charCodeAt(at)) return false;
  return true;
}

/** A file has no header, so it has to state its encoding itself. The first statement in it is the one that counts. */
function stateCharset(body: Buffer, mediaType: string, charset: string): Edit {
  const head = body.toString('latin1', 0, 1024);
  if (mediaType === 'text/css') return insertion(0, `@charset "${charset}";`);
  if (mediaType !== 'text/html') {
    const end = /^<\?xml\s[^>]*>/.exec(head)?.[0].length ?? 0;
    return { start: 0, end, text: `<?xml version="1.0" encoding="${charset}"?>` };
  }
  // Before the DOCTYPE, it would put the page in quirks mode.
  const start = /^(?:\s|<\?[^>]*>|<!--(?:(?!-->).)*-->)*<!doctype[^>]*>/is.exec(head)?.[0].length ?? 0;
  return insertion(start, `<meta charset="${charset}">`);
}

/** Whether a link is right as it is written, wherever its file lies. */
function needsNoChange({ body, bases }: Spans, { url, start, end, kind }: LinkSpan): boolean {
  if (start === end || body[start] === HASH) return bases.length === 0 || kind === 'asset';
  return !/^https?:/.test(url);
}

/** A frame of no origin may load no local file. Each file is an origin of its own, so this gives it no other reach. */
function allowLocalFiles({ body, document: { markup } }: Spans, frame: Tag): Edit[] {
  const sandbox = frame.attributes.find(({ name }) => name === 'sandbox');
  const keywords = markup.keyword(frame, 'sandbox').replace(/[^a-z-]+/g, ' ');
  if (!sandbox || keywords.includes('allow-same-origin')) return [];
  return [insertion(nameStartOf(body, frame, sandbox), `sandbox="${keywords} allow-same-origin" data-`)];
}

/** With no script, no custom element is ever defined, and stylesheets hide those that are not. */
function matchUndefinedElements(css: Buffer): Edit[] {
  const matches = css.toString('latin1').matchAll(/:defined\b/g);
  return Array.from(matches, ({ 0: name, index }) => ({ start: index, end: index + name.length, text: ':is(*)' }));
}

/** With `plainLinks` null, every link goes the general way. */
export function createRewriter(
  layout: Layout,
  read: ReadFile,
  plainLinks: PlainLinks | null = new PlainLinks(),
): Rewrite {
  const resolver = createResolver();
  const allocate = createReusedBuffer();
  const readSprite = createSpriteReader(read);
  const findUser = createUserFinder(layout.files, read);
  const hasSnapshots = layout.files.some(({ snapshot }) => snapshot);
  let folder = '';
  /** The pages of one folder repeat each other's links. Null stands for a URL that has no file. */
  let locals = new Map<string, Local | null>();

  function localOf(url: string): Local | null {
    let local = locals.get(url);
    if (local === undefined) {
      const file = layout.fileOf(url);
      local = file ? { file, href: relativeHref(folder, file.path) } : null;
      locals.set(url, local);
    }
    return local;
  }

  /** The URL and the anchor that a link stands for, where those are not the ones that it spells. */
  function destinationOf(link: LinkSpan, user: SavedFile | undefined, { snapshot }: SavedFile): Destination {
    const { url, fragment, kind, href, guess } = link;
    if (user && guess) return { url: resolveAgainst(href, user) ?? url, fragment };
    // With no router to show them, routes have files of their own.
    if (snapshot && kind !== 'asset' && isRouteFragment(fragment))
      return splitRoute(`${url}#${fragment}`, snapshot.idIsAnchor);
    return link;
  }

  async function editLinks(spans: Spans, file: SavedFile): Promise<Edit[]> {
    const { body, document } = spans;
    const edits: Edit[] = [];
    const uses: SpriteUse[] = [];
    const lazyPictures = new LazyPictures();
    for (const link of spans.links) {
      const { start, end, checks, tag, kind, customProperty } = link;
      if (link.url.startsWith(LOCAL)) continue;
      const user = customProperty === undefined ? undefined : findUser(customProperty, body);
      const destination = destinationOf(link, user, file);
      if (destination === link && needsNoChange(spans, link)) continue;
      const local = localOf(destination.url);
      if (!local && ABSOLUTE.test(body.toString('latin1', start, start + 8))) continue;
      // A local file is of no origin, so it passes neither check.
      if (local) for (const at of checks ?? []) edits.push(insertion(at, 'data-'));
      const { url, fragment } = local || user ? destination : link;
      let target = local?.href ?? url;
      if (local && kind === 'asset') {
        const isSprite =
          tag?.name === 'use' && isHtml(document.mediaType) && local.file.contentType === 'image/svg+xml';
        const sprite = isSprite ? readSprite(local.file) : undefined;
        if (sprite?.idOf(fragment ?? '')) {
          uses.push({ link, sprite });
          continue;
        }
        if (tag?.name === 'iframe') edits.push(...allowLocalFiles(spans, tag));
        if (user) target = relativeHref(folderOf(user.path), local.file.path);
        target = dataUrlFor(body, link, local.file, read) ?? target;
      }
      const href = fragment === undefined ? target : `${target}#${fragment}`;
      const edit = spells(body, link, href)
        ? undefined
        : { start, end, text: PLAIN.test(href) ? href : escapeForSpan(href, link) };
      if (edit) edits.push(edit);
      if (kind === 'asset') lazyPictures.add(link, edit, local !== null);
    }
    return edits.concat(lazyPictures.edits(body), editSpriteUses(body, uses, folder));
  }

  /** Does what `editLinks` would for the plain links of a page. */
  function takePlainLinks(page: Document, cache: PlainLinks, edits: Edit[]): TakeLink {
    const resolve = resolver(page.url);
    function decide(href: string): Outcome | null {
      const target = KEEPS_FILE_NAME.test(href) ? undefined : resolve(href);
      if (target?.type !== 'link') return null;
      const { url } = target;
      if (url.startsWith(LOCAL) || !ABSOLUTE.test(url)) return { url, text: undefined };
      const text = localOf(url)?.href ?? (ABSOLUTE.test(href) ? href : url);
      return { url, text: text === href ? undefined : escapeForSpan(text, IN_ATTRIBUTE) };
    }
    return cache.takerFor(page, folder, decide, edits);
  }

  async function editImports({ document }: Spans): Promise<Edit[]> {
    const { specifiers, integrityKeys } = await findModules(document);
    const edits = specifiers.flatMap(({ url, text, start, end }): Edit | [] => {
      if (!url || url.href.startsWith(LOCAL)) return [];
      const path = text.endsWith('/') ? layout.folderOf(url) : localOf(withoutFragment(url.href))?.file.path;
      // Without a leading dot it would be a bare specifier.
      const href = path === undefined ? url.href : relativeHref(folder, path).replace(/^(?!\.\.\/)/, './') + url.hash;
      if (href === text) return [];
      return { start, end, text: escapeForSpan(href, { start, end, syntax: 'url', htmlDepth: 0 }) };
    });
    // The hashes are those of modules as they were before their imports were rewritten.
    return edits.concat(integrityKeys.map((at) => insertion(at, 'data-')));
  }

  return async (file, original) => {
    const { url, path, contentType, charset, isStaged, usesModules } = file;
    const mediaType = contentType ?? '';
    const headers = isStaged && charset ? { 'content-type': `${mediaType};charset=${charset}` } : {};
    const base = new URL(isStaged ? url : LOCAL + encodePath(path));
    if (folder !== folderOf(path)) [folder, locals] = [folderOf(path), new Map()];
    const plainEdits: Edit[] = [];
    // In a snapshot, a link's fragment may name a route, and so decide its file.
    const takerFor =
      plainLinks && !file.snapshot ? (page: Document) => takePlainLinks(page, plainLinks, plainEdits) : undefined;
    const spans = await findSpans({ url: base, headers, mediaType, body: original }, resolver, takerFor);
    const { body, bases, policies, unstatedCharset } = spans;

    const edits = plainEdits.concat(await editLinks(spans, file), usesModules ? await editImports(spans) : []);
    const name = encodePath(path.slice(folder.length));
    for (const span of isStaged ? bases : []) edits.push({ ...span, text: escapeForSpan(name, span) });
    for (const at of policies) edits.push(insertion(at, 'data-'));
    if (hasSnapshots && mediaType === 'text/css') edits.push(...matchUndefinedElements(body));
    if (unstatedCharset && !isScript(mediaType)) edits.push(stateCharset(body, mediaType, unstatedCharset));
    const isRecodedForGood = body !== original && charset !== undefined;
    return edits.length > 0 || isRecodedForGood ? applyEdits(body, edits, allocate) : undefined;
  };
}
