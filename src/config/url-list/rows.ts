// A text file as rows: a table if it is one, and else one cell for each line.
import { UsageError } from '../../model/errors.js';
import { findUrls, hasScheme } from './find-urls.js';

const SEPARATORS = ['\t', ';', ',', '|'];
/** Titles and notes may stand above a table, but no further up than this. */
const HEAD_ROWS = 50;

export interface Row {
  cells: string[];
  /** From 1, as an editor or a spreadsheet counts. */
  line: number;
}

export interface Rows {
  rows: Row[];
  /** Absent where no cell can have been cut in two. */
  separator?: string;
  /** What was guessed, where the file can be read in two ways. */
  note?: string | undefined;
}

export const hasUrl = ({ cells }: Row): boolean => cells.some((cell) => findUrls(cell).length > 0);
export const filled = ({ cells }: Row): string[] => cells.filter((cell) => cell.trim() !== '');

async function splitRows(lines: Row[], delimiter: string, isPartial: boolean): Promise<Row[]> {
  const { parse } = await import('csv-parse/sync');
  const options = {
    delimiter,
    relax_quotes: true,
    relax_column_count: true,
    skip_records_with_error: isPartial,
    info: true,
  };
  const text = lines.map(({ cells }) => cells[0]).join('\n');
  const records = parse(text, options) as unknown as { record: string[]; info: { lines: number } }[];
  return records.map(({ record, info }) => ({ cells: record, line: lines[info.lines - 1]?.line ?? 0 }));
}

/** Whether the cells after a URL read as the rest of it: `?ids=1,2`, `;jsessionid=1` or `/a,b.html`. */
export const continuesUrl = ([head = '', ...rest]: string[]): boolean =>
  /[=@][^/]*$/.test(head) || rest.some((piece) => /^_|[/=&]|\.\p{L}/u.test(piece));

/** A URL may hold commas and semicolons of its own, so a line that starts with one needs another sign of being a row. */
function isTable(rows: Row[], separator: string): boolean | 'perhaps' {
  const first = rows.findIndex(hasUrl);
  const above = rows.slice(0, Math.max(first, 0)).filter(({ cells }) => !/^#\s/.test(cells[0] ?? ''));
  const hasHeading = above.some(({ cells }) => cells.length > 1);
  const data = rows.filter((row) => hasUrl(row) && (hasHeading || !/^#\s/.test(row.cells[0] ?? '')));
  const split = data.filter(({ cells }) => cells.length > 1);
  // In "see https://a.test/, which is new" the comma is a sentence's.
  const isWhole = (cell: string): boolean => findUrls(cell).length > 0 && /^"?\S+\.\S|^https?:/i.test(cell.trim());
  if (split.length * 2 <= data.length || !split.some(({ cells }) => cells.some(isWhole))) return false;
  if (separator === '\t' || hasHeading) return true;
  if (split.length < data.length) return false;
  const hasLabel = ({ cells: [head = '', ...rest] }: Row): boolean =>
    findUrls(head).length === 0 || (!/\s/.test(head.trim()) && rest.some((cell) => /\S\s|^\s/.test(cell)));
  if (split.some(hasLabel)) return true;
  const isEven = split.every(({ cells }) => cells.length === split[0]?.cells.length);
  const isHeaded = above.some(({ cells }) => /^\s*"?(?:url|uri|link)s?"?\s*$/i.test(cells[0] ?? ''));
  return isEven && !isHeaded && !split.every(({ cells }) => continuesUrl(cells)) && 'perhaps';
}

/** `hasColumns` says that the user has named a column. */
export async function readRows(text: string, name: string, hasColumns: boolean): Promise<Rows> {
  const lines = text
    .replace(/[\u200b\ufeff]/g, '')
    .split(/\r\n?|\n/)
    .map((line, index) => ({ cells: [line], line: index + 1 }))
    .filter(({ cells: [line = ''] }) => !/^\s*(?:"?sep=."?)?$/.test(line));
  const head = lines.slice(0, HEAD_ROWS);
  let best: { separator: string; score: number } | undefined;
  let doubtful: string | undefined;
  for (const separator of SEPARATORS.filter((mark) => head.some(({ cells }) => cells[0]?.includes(mark)))) {
    const rows = await splitRows(head, separator, true);
    // The true separator parts the heading too, and leaves URLs alone in their cells.
    const score =
      rows.filter(({ cells }) => cells.length > 1).length +
      rows.filter(({ cells }) => cells.some((cell) => /^\S+$/.test(cell) && hasScheme(cell))).length;
    const verdict = score > (best?.score ?? 0) && isTable(rows, separator);
    if (verdict === true || (verdict && hasColumns)) best = { separator, score };
    else if (verdict) doubtful ??= separator;
  }
  let note: string | undefined;
  if (!best && doubtful) {
    const isCsv = /\.csv$/i.test(name) && head[0] !== undefined && hasUrl(head[0]);
    if (isCsv) best = { separator: doubtful, score: 0 };
    note = isCsv
      ? `the URLs end at the first "${doubtful}". If it is part of them, put the heading "url" above them`
      : `each "${doubtful}" was taken as part of a URL. If it separates columns, add --input-column 1`;
  }
  // One column of a spreadsheet has no separator, but may have a quoted cell of several lines.
  const hasOpenQuote = !best && lines.some(({ cells }) => /^"[^"]*$/.test(cells[0] ?? ''));
  if (!best && !hasOpenQuote) return { rows: lines, note };
  const separator = best?.separator ?? '\0';
  const rows = await splitRows(lines, separator, false).catch((cause: unknown) => {
    throw new UsageError('bad-url', `${name}: a quoted cell is never closed.`, { hint: 'Look for a stray ".', cause });
  });
  return { rows, separator, note };
}
