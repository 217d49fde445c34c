// What a query's parameters look like.

export const PAGING = /^(p|pg|page|paged|pagenum|page_?(no|number)|start|offset|from|skip|cursor|after|before)$/i;
export const LANGUAGE = /^(lang|language|lng|locale|hl)$/i;
/** The parameter by which one script chooses among its views. */
export const COMMAND = /^(action|act|do|op|cmd|task|mode|view|tab|type|format)$/i;

const DAY_MS = 24 * 60 * 60 * 1000;

export interface Parameter {
  name: string;
  value: string;
}

export const pairOf = ({ name, value }: Parameter): string => `${name}=${value}`;

export function parametersOf({ searchParams }: URL): Parameter[] {
  // A bare number, as in `?1700000000`, is a value with no name.
  return [...searchParams].map(([name, value]) =>
    value === '' && /^[\d.]+$/.test(name) ? { name: '', value: name } : { name, value },
  );
}

/** Seconds or milliseconds since the epoch, within a day of `now`. */
export function isFreshTime(value: string, now: number): boolean {
  if (!/^\d{10}(\d{3}|\.\d+)?$/.test(value)) return false;
  return Math.abs(Number(value.slice(0, 10)) * 1000 - now) < DAY_MS;
}

function spells(text: string, page: URL): boolean {
  const url = /^(\/|https?:)/.test(text) ? URL.parse(text, page.href) : null;
  if (url) return url.pathname === page.pathname;
  const pairs = text.includes('=') ? [...new URLSearchParams(text)] : [];
  return pairs.length > 0 && pairs.every(([name, value]) => page.searchParams.getAll(name).includes(value));
}

/** Whether a value is the address or the query of `page`, written out or in Base64: the way back to it. */
export function isStateOf(value: string, page: URL): boolean {
  const mayBeBase64 = /^(Lw|L[2-3]|aHR0c)[\w+/=,~-]*$/.test(value);
  return spells(value, page) || (mayBeBase64 && spells(Buffer.from(value, 'base64').toString(), page));
}

/** Paths that one script or template is likely to serve: `/shop/12/edit/` and `/shop/13/history/` have one pattern. */
export function pathPatternOf({ pathname }: URL): string {
  const general = pathname.replace(/\/[^/\d]*\d[^/]*(?=\/)/g, '/*');
  return /\.(?!html?$)\w+$/.test(general) ? general : general.replace(/(?<![^/])[^/]+(\/?)$/, '*$1');
}
