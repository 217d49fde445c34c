// A static host cannot answer 301, so site generators leave a small page that sends the browser on.
import { parseRefresh } from '../../discover/refresh.js';
import type { Document } from '../../discover/source.js';
import type { HeaderMap } from '../../model/http.js';
import { isHttp } from '../../model/url.js';

/** The source of a link that says where such a page leads. Like a redirect, it is no place to report. */
export const CLIENT_REDIRECT = 'client-redirect';

const LONGEST_DELAY_S = 10;
/** A script that leaves at once: nothing before the statement opens a function or tests a condition. */
const LEAVING_SCRIPT =
  /<script\b[^<>]{0,200}>[^<{(]{0,500}?\blocation(?:\.(?:replace|assign)\(|(?:\.href)?\s*=)\s*(["'`])([^"'`$\s]+)(?:\$\{[\w.]+\})*\1/i;

/** The words themselves, or what could hide them from a search of the bytes: a character reference, or UTF-16. */
const MAY_LEAVE = /refresh|location|http-equiv[^>&]{0,200}&|\0/i;

/** A quick look that spares most short pages a second scan. */
export const mayRedirect = (body: Buffer, headers: HeaderMap): boolean =>
  headers.refresh !== undefined || MAY_LEAVE.test(body.toString('latin1'));

function refreshOf({ markup, headers }: Document): string | undefined {
  const meta = markup.scan.tags.find((tag) => tag.name === 'meta' && markup.keyword(tag, 'http-equiv') === 'refresh');
  const refresh = headers.refresh ?? (meta && markup.attribute(meta, 'content')) ?? '';
  return Number.parseFloat(refresh) <= LONGEST_DELAY_S ? parseRefresh(refresh)[0]?.href : undefined;
}

/** Where a page sends its visitors, by a refresh or by a script. */
export function clientRedirectOf(document: Document): URL | undefined {
  const href = refreshOf(document) ?? LEAVING_SCRIPT.exec(document.text)?.[2];
  const url = href === undefined ? null : URL.parse(href, document.base.href);
  return url && isHttp(url) ? url : undefined;
}
