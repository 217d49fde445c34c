import { Parser } from 'htmlparser2';

export interface Tag {
  /** In lower case and without its prefix: real files get namespaces wrong more often than they mix them. */
  name: string;
  prefix: string;
  /** Names in lower case. */
  attributes: Record<string, string | undefined>;
  parent: Tag | undefined;
  line: number;
}

export interface XmlHandler {
  open(tag: Tag): void;
  text(text: string): void;
  /** Not called for the elements that a cut document leaves open. */
  close(tag: Tag): void;
  /** `cause` goes on a sentence that starts with the document: "ends inside <url>". */
  damaged(cause: string, line: number): void;
}

export interface TextSink {
  write(text: string): void;
  end(): void;
}

/** htmlparser2 takes time in proportion to the depth for each tag. */
const MAX_DEPTH = 256;

/** A forgiving, streaming XML reader. It reads no DTD, so no entity is expanded but the five that XML predefines. */
export function readXml(handler: XmlHandler): TextSink {
  const lines = lineCounter();
  let current: Tag | undefined;
  let depth = 0;
  let stopped = false;
  let tail = '';

  const line = (): number => lines.at(parser.endIndex);

  class CheckingParser extends Parser {
    override onclosetag(start: number, end: number): void {
      const before = depth;
      super.onclosetag(start, end);
      if (depth === before && !stopped) handler.damaged('has an end tag that closes nothing', line());
      else if (depth < before - 1) handler.damaged('has an element that is never closed', line());
    }
  }

  const parser: CheckingParser = new CheckingParser(
    {
      onopentag(qualified, attributes) {
        if (stopped) return;
        if (++depth > MAX_DEPTH) {
          handler.damaged(`nests elements more than ${MAX_DEPTH} deep`, line());
          stopped = true;
          return parser.pause();
        }
        const colon = qualified.indexOf(':');
        const prefix = qualified.slice(0, colon + 1);
        current = { name: qualified.slice(colon + 1), prefix, attributes, parent: current, line: line() };
        handler.open(current);
      },
      ontext(text) {
        if (!stopped) handler.text(text);
      },
      onclosetag() {
        if (stopped || !current) return;
        handler.close(current);
        current = current.parent;
        depth--;
      },
    },
    { xmlMode: true, lowerCaseTags: true, lowerCaseAttributeNames: true },
  );

  return {
    write(text) {
      if (stopped) return;
      tail = (tail + text.slice(-64)).slice(-64);
      lines.add(text);
      parser.write(text);
    },
    end() {
      if (stopped || !current) return;
      handler.damaged('is cut short', lines.at(Number.POSITIVE_INFINITY));
      // Text is whole once its end tag has begun.
      if (/<\/[\w:]*$/.test(tail)) handler.close(current);
    },
  };
}

/** Turns rising offsets in a stream of text into line numbers, keeping only the latest piece. */
function lineCounter(): { add(text: string): void; at(offset: number): number } {
  let piece = '';
  let start = 0;
  let next = -1;
  let line = 1;
  function at(offset: number): number {
    for (; next !== -1 && start + next < offset; next = piece.indexOf('\n', next + 1)) line++;
    return line;
  }
  function add(text: string): void {
    at(Number.POSITIVE_INFINITY);
    start += piece.length;
    piece = text;
    next = piece.indexOf('\n');
  }
  return { add, at };
}
