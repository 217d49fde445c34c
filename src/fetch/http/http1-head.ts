// The head of an HTTP/1 response, read with the tolerance of a browser.
import type { ResponseHead } from '../../model/http.js';
import { addField, emptyHead, TOKEN, trimBlanks } from './message.js';

const STATUS_LINE = /^[^ \t]*[ \t]+(\d{3})(.*)/s;
const TIDY_STATUS_LINE = /^HTTP\/1\.[01] \d{3}(?: |$)/;
/** A NUL, a bare CR or LF, or a folded line. */
const UNTIDY = /\0|\r(?!\n)|[^\r]\n|\n[ \t]/;

/**
 * The name that each line of the last head had. A server sends the same ones in the same order, and a name that V8
 * already knows as a key is stored in half the time.
 */
const USUAL_NAMES = new Array<{ written: string; name: string } | undefined>(64).fill(undefined);

function usualName(name: string): { written: string; name: string } {
  const asKey = (text: string): string => Object.keys({ [text]: true })[0] as string;
  return { written: asKey(name), name: asKey(name.toLowerCase()) };
}

export interface ParsedHead {
  head: ResponseHead;
  /** Whether it keeps to the grammar, so that no other reader could take it differently. */
  isTidy: boolean;
}

/** RFC 9110, 5.5: a NUL is replaced with a space. RFC 9112, 5.2: so is a fold. */
function mendLines(text: string): string[] {
  const lines: string[] = [];
  for (const line of text.replaceAll('\0', ' ').split(/[\r\n]+/)) {
    if (lines.length > 1 && (line[0] === ' ' || line[0] === '\t')) lines[lines.length - 1] += ` ${trimBlanks(line)}`;
    else lines.push(trimBlanks(line));
  }
  return lines;
}

/** Takes the text from the status line to the last field, one character a byte. */
export function parseHead(text: string): ParsedHead {
  let isTidy = !UNTIDY.test(text);
  const lines = isTidy ? text.split('\r\n') : mendLines(text);
  const statusLine = lines[0] ?? '';
  isTidy &&= TIDY_STATUS_LINE.test(statusLine);
  const match = STATUS_LINE.exec(statusLine);
  const head = emptyHead(Number(match?.[1] ?? 200), trimBlanks(match?.[2] ?? ''));
  for (let index = 1; index < lines.length; index++) {
    const line = lines[index] as string;
    const colon = line.indexOf(':');
    const usual = USUAL_NAMES[index];
    if (usual?.written.length === colon && line.startsWith(usual.written)) {
      addField(head, usual.name, trimBlanks(line.slice(colon + 1)));
      continue;
    }
    let name = line.slice(0, Math.max(colon, 0));
    if (TOKEN.test(name)) {
      if (index < USUAL_NAMES.length) USUAL_NAMES[index] = usualName(name);
    } else {
      isTidy = false;
      name = trimBlanks(name);
      if (!TOKEN.test(name)) continue;
    }
    addField(head, name.toLowerCase(), trimBlanks(line.slice(colon + 1)));
  }
  return { head, isTidy };
}
