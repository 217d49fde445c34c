// From file://, a browser refuses a <use> of another file. So the shapes that a page uses are copied into it.
import { createHash } from 'node:crypto';
import type { CheerioAPI } from 'cheerio/slim';
import type { Element } from 'domhandler';
import { decodeBody } from '../../discover/charset.js';
import { escapeForSpan, type LinkSpan } from '../../discover/spans.js';
import lazy from '../../util/lazy-packages.cjs';
import { LruCache } from '../../util/lru-cache.js';
import { type Edit, insertion } from './edits.js';
import { EMBED_MARK, type ReadFile } from './embed.js';
import type { SavedFile } from './layout.js';
import { encodePath, LOCAL, relativeHref } from './local-urls.js';

const CACHED_SPRITES = 16;
/** In a sprite these do nothing. In a page they would run, or style the page. */
const LEFT_OUT = 'script, foreignObject, style, metadata';
const ID_IN_CSS = /(url\(\s*["']?#)([^"')\s]+)/g;
const CLASS_OR_ID = /([.#])(-?[a-z_][\w-]*)/gi;
/** Not `display: none`, in which gradients are not painted. */
const HIDDEN = 'position:absolute;width:0;height:0;overflow:hidden';

/** One SVG file. Its ids and styled classes get a prefix, so that they clash with none of a page's. */
class Sprite {
  readonly #$: CheerioAPI;
  readonly #path: string;
  readonly #prefix: string;
  readonly #byId = new Map<string, Element>();
  readonly #classes = new Set<string>();
  readonly #rules: string;

  constructor($: CheerioAPI, path: string) {
    this.#$ = $;
    this.#path = path;
    this.#prefix = `s${createHash('sha256').update(path).digest('hex').slice(0, 6)}-`;
    this.#rules = this.#prefixRules($('style').text());
    $(LEFT_OUT).remove();
    for (const element of $('[id]').toArray().reverse()) this.#byId.set(element.attribs.id as string, element);
    // A <use> without a fragment shows the whole file.
    const root = $('svg').get(0);
    if (root) this.#byId.set('', root);
  }

  /** The id that a shape has in a page, if the file has that shape. */
  idOf(id: string): string | undefined {
    const element = this.#byId.get(id);
    return element && this.#prefix + (element.attribs.id ?? '');
  }

  /** These shapes and all that they refer to, as ASCII markup for a page in `folder`. */
  markupOf(ids: Set<string>, folder: string): string {
    const $ = this.#$;
    const wanted = new Set(ids);
    const refer = (id: string): string => {
      wanted.add(id);
      return this.#prefix + id;
    };
    const rules = this.#rules.replace(ID_IN_CSS, (_, before, id) => before + refer(id));
    const copies = new Map<Element, string>();
    for (const id of wanted) {
      const original = this.#byId.get(id);
      if (!original) continue;
      const copy = $(original).clone();
      for (const { attribs } of [...copy, ...copy.find('*')]) this.#adapt(attribs, folder, refer);
      copies.set(original, $.xml(copy.attr('id', this.idOf(id) as string)));
    }
    const isOutermost = (element: Element): boolean => ![...$(element).parents()].some((above) => copies.has(above));
    const shapes = [...copies].flatMap(([element, markup]) => (isOutermost(element) ? markup : []));
    return (rules && $.xml($('<style/>').text(rules))) + shapes.join('');
  }

  /** Keeps the rules that name a class or an id. Any other would match the page's own elements. */
  #prefixRules(css: string): string {
    const flat = css.replace(/\/\*.*?\*\//gs, '').replace(/@[^{};]*(?:;|\{(?:[^{}]|\{[^{}]*\})*\})/g, '');
    const rules = Array.from(flat.matchAll(/([^{}]+)(\{[^{}]*\})/g), ([, list = '', block]) => {
      const selectors = list.split(',').filter((selector) => /[.#]/.test(selector));
      const prefixed = selectors.join(',').replace(CLASS_OR_ID, (_, sign, name) => {
        if (sign === '.') this.#classes.add(name);
        return sign + this.#prefix + name;
      });
      return prefixed && prefixed.trim() + block;
    });
    return rules.join('');
  }

  #adapt(attributes: Record<string, string>, folder: string, refer: (id: string) => string): void {
    for (const [name, value] of Object.entries(attributes)) {
      if (/^on/i.test(name)) delete attributes[name];
      else if (name === 'id') attributes.id = this.#prefix + value;
      else if (name === 'class')
        attributes.class = value.replace(/\S+/g, (word) => (this.#classes.has(word) ? this.#prefix + word : word));
      else if (!/^(?:xlink:)?href$/.test(name))
        attributes[name] = value.replace(ID_IN_CSS, (_, before, id) => before + refer(id));
      else attributes[name] = value.startsWith('#') ? `#${refer(value.slice(1))}` : this.#moved(value, folder);
    }
  }

  /** The file's own links have been rewritten already, so they are relative to where it lies. */
  #moved(href: string, folder: string): string {
    const url = URL.parse(href, LOCAL + encodePath(this.#path));
    return url?.href.startsWith(LOCAL)
      ? relativeHref(folder, decodeURIComponent(url.pathname.slice(1))) + url.hash
      : href;
  }
}

/** A `<use>` of a shape that its sprite has. */
export interface SpriteUse {
  link: LinkSpan;
  sprite: Sprite;
}

export function createSpriteReader(read: ReadFile): (file: SavedFile) => Sprite {
  const sprites = new LruCache<string, Sprite>(CACHED_SPRITES);
  return (file) => {
    const known = sprites.get(file.path);
    if (known) return known;
    const { load } = lazy.cheerio();
    const { text } = decodeBody(read(file), {}, 'image/svg+xml');
    return sprites.set(file.path, new Sprite(load(text, { xml: true }), file.path));
  };
}

/** An SVG element that shows nothing, and holds the shapes that are used of each sprite. */
function holderOf(uses: SpriteUse[], folder: string): string {
  const used = new Map<Sprite, Set<string>>();
  for (const { sprite, link } of uses) used.set(sprite, (used.get(sprite) ?? new Set()).add(link.fragment ?? ''));
  const shapes = [...used].map(([sprite, ids]) => sprite.markupOf(ids, folder)).join('');
  const xmlns = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"';
  return `<svg ${xmlns} data-${EMBED_MARK}="" aria-hidden="true" style="${HIDDEN}"><defs>${shapes}</defs></svg>`;
}

/** Points each use at a copy at the end of the page. One in a template or a shadow root cannot see that, and gets its own. */
export function editSpriteUses(body: Buffer, uses: SpriteUse[], folder: string): Edit[] {
  if (uses.length === 0) return [];
  const page = body.toString('latin1').toLowerCase();
  const shared: SpriteUse[] = [];
  const edits = uses.flatMap((use) => {
    const { link, sprite } = use;
    const { start, end, tag, fragment = '' } = link;
    const pointer = { start, end, text: escapeForSpan(`#${sprite.idOf(fragment)}`, link) };
    if (tag && page.lastIndexOf('<template', start) > page.lastIndexOf('</template', start))
      return [pointer, insertion(tag.start, holderOf([use], folder))];
    shared.push(use);
    return pointer;
  });
  const bodyEnd = page.lastIndexOf('</body');
  const at = bodyEnd > (shared.at(-1)?.link.end ?? 0) ? bodyEnd : body.length;
  return shared.length > 0 ? [...edits, insertion(at, holderOf(shared, folder))] : edits;
}
