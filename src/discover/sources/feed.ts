import type { LinkKind } from '../../model/link.js';
import { decoderFor } from '../sitemap/encoding.js';
import { baseTracker, FEED_ROOTS } from '../sitemap/feed.js';
import { rootName } from '../sitemap/sniff.js';
import { readXml, type Tag } from '../sitemap/xml.js';
import type { LinkSource } from '../source.js';
import { mayBeFeed } from './media-types.js';

/** An OData service also answers with a lone entry, and with a service document (RFC 5023) at its root. */
const ROOTS = new Set([...FEED_ROOTS, 'entry', 'service']);

/** By element and attribute. */
const IN_ATTRIBUTES = new Map<string, LinkKind>([
  ['link@href', 'page'],
  ['collection@href', 'page'],
  ['source@url', 'page'],
  ['a@href', 'page'],
  ['enclosure@url', 'asset'],
  ['content@src', 'asset'],
  ['content@url', 'asset'],
  ['thumbnail@url', 'asset'],
  ['image@href', 'asset'],
  ['img@src', 'asset'],
]);

/** By parent and element. */
const IN_TEXT = new Map<string, LinkKind>([
  ['channel/link', 'page'],
  ['item/link', 'page'],
  ['image/link', 'page'],
  ['item/commentrss', 'page'],
  ['author/uri', 'page'],
  ['contributor/uri', 'page'],
  ['image/url', 'asset'],
  ['feed/icon', 'asset'],
  ['feed/logo', 'asset'],
]);

/** These hold a URL in some feeds, and a mere name or a count in others. */
const NAMING = /^(item\/(guid|comments)|(entry|feed)\/id)$/;

/** RSS, Atom and OData Atom. */
export const feedSource: LinkSource = {
  name: 'feed',
  reads: mayBeFeed,
  find(document, collect) {
    if (!ROOTS.has(rootName(document.body) ?? '')) return;
    const baseOf = baseTracker(document.url);
    let text = '';

    function readText(tag: Tag, value: string): void {
      const { name, parent, attributes } = tag;
      const kind = IN_TEXT.get(`${parent?.name}/${name}`);
      if (kind) collect.link(value, { kind, base: baseOf(tag) });
      else if (name === 'email') collect.email(value);
      else if (NAMING.test(`${parent?.name}/${name}`) && /^https?:\/\/\S+$/i.test(value)) {
        // An id need not lead anywhere (RFC 4287, section 4.2.6), though in OData it does.
        collect.link(value, { guess: name === 'id' || attributes.ispermalink === 'false' });
      }
    }

    const xml = readXml({
      open(tag) {
        const base = baseOf(tag);
        text = '';
        for (const name of ['href', 'src', 'url']) {
          const href = tag.attributes[name];
          const kind = href && IN_ATTRIBUTES.get(`${tag.name}@${name}`);
          if (kind) collect.link(href, { kind: tag.attributes.rel === 'enclosure' ? 'asset' : kind, base });
        }
      },
      text(piece) {
        text += piece;
      },
      close(tag) {
        if (text.trim() !== '') readText(tag, text.trim());
        text = '';
      },
      damaged(cause, line) {
        collect.error({ code: 'malformed-feed', message: `The feed ${cause}, at line ${line}.` });
      },
    });
    const hasCharset = /charset=/i.test(document.headers['content-type'] ?? '');
    xml.write(hasCharset ? document.text : decoderFor(document.body)(document.body, true));
    xml.end();
  },
};
