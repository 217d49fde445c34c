export interface HeaderLink {
  href: string;
  /** Empty when absent. */
  rel: string;
}

/** A quoted string, a `<target>`, a separator, or other text. An unclosed one runs to the end. */
const TOKEN = /"(?:[^"\\]+|\\.?)*"?|<[^>]*>?|[,;]|[^"<,;]+/gs;

/** The links of a Link header (RFC 8288, 3). Commas inside a target or a quoted parameter part nothing. */
export function parseLinkHeader(value: string): HeaderLink[] {
  const links: string[][] = [];
  let parts = [''];
  for (const token of [...(value.match(TOKEN) ?? []), ',']) {
    if (token === ',') {
      links.push(parts);
      parts = [''];
    } else if (token === ';') parts.push('');
    else parts[parts.length - 1] += token;
  }
  return links.flatMap(([target = '', ...parameters]) => {
    const href = /^\s*<([^>]*)>/.exec(target)?.[1];
    const rel = parameters.map((parameter) => /^\s*rel\s*=\s*"?([^"]*)/i.exec(parameter)?.[1]).find(Boolean);
    return href === undefined ? [] : [{ href, rel: rel ?? '' }];
  });
}
