// Links whose scheme is mistyped. They parse as URLs, of a scheme that nothing opens or as a path on the site.
import type { Link } from '../../model/link.js';
import type { Visit } from '../../model/plugin.js';
import { distance } from '../../util/suggest.js';

/** `htps:`, and what lacks its colon or its name: `http//`, `https;//`, `://`. */
const SCHEME = /^(?:([a-z]{3,10})(:|[;.]?\/\/)|:\/\/)/i;
const WEB = /^https?:\/\//;
const DOUBLED = /^https?:\/\/ht+ps?:?\/\//;

function isLikeHttp(name: string): boolean {
  const isOfItsLetters = /^[htps]+$/.test(name) && name.includes('h') && name.includes('t');
  return isOfItsLetters || distance(name, 'http') <= 1 || distance(name, 'https') <= 1;
}

export function hasMistypedScheme(href: string): boolean {
  if (WEB.test(href)) return DOUBLED.test(href);
  const [match, written, separator] = SCHEME.exec(href) ?? [];
  if (written === undefined) return match !== undefined;
  const name = written.toLowerCase();
  if (separator === ':' && /^(?:https?|mailto)$/.test(name)) return false;
  return isLikeHttp(name) || (separator === ':' && distance(name, 'mailto') <= 1);
}

/** Nearly every link starts with http, and has no second pair of slashes. */
const mayBeMistyped = ({ url, guess, redirect }: Link): boolean =>
  !guess && !redirect && (!WEB.test(url) || url.includes('//', 8));

/** Moves such links to the visit's malformed ones, as they were written, so that they are not requested. */
export function sortOutMistyped(visit: Visit): void {
  if (!visit.links.some(mayBeMistyped)) return;
  const folder = new URL('.', visit.task.url).href;
  visit.links = visit.links.filter((link) => {
    if (!mayBeMistyped(link)) return true;
    const { url, fragment, source, line, column, text } = link;
    const href = url.startsWith(folder) ? url.slice(folder.length) : url;
    // A wiki's `httpd:config` was not written bare, or it would have been read as a scheme.
    if (!hasMistypedScheme(href) || (href !== url && /^\w+:/.test(href))) return true;
    visit.malformed.push({ href: fragment ? `${href}#${fragment}` : href, source, line, column, text });
    return false;
  });
}
