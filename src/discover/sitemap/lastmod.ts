/** W3C Datetime, and the near misses that mean one thing only: a space for the T, no zone, no colon in the zone. */
const DATETIME = /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?)?)?$/i;

/** A `lastmod` in milliseconds since 1970, taken as UTC if it names no zone. Undefined if it is not a date. */
export function parseLastmod(text: string): number | undefined {
  const match = DATETIME.exec(text);
  if (!match) return undefined;
  const [, year, month = '01', day = '01', clock = '00:00', zone = 'Z'] = match;
  const date = `${year}-${month}-${day}`;
  // Date.parse takes 30 February for a day in March.
  if (new Date(date).getUTCDate() !== Number(day)) return undefined;
  const time = Date.parse(`${date}T${clock}${zone.toUpperCase()}`);
  return Number.isNaN(time) ? undefined : time;
}

/** An RSS date (RFC 822) as a W3C Datetime. Anything else comes back unchanged. */
export function fromRssDate(text: string): string {
  const match = /^(?:[a-z]+, *)?\d\d? [a-z]{3,9} \d{2,4} \d\d?:\d\d(?::\d\d)?( .+)?$/i.exec(text);
  return (match && new Date(match[1] ? text : `${text} GMT`).toJSON()) ?? text;
}
