// HTTP/1 responses, read with the tolerance of a browser.
import type { ResponseHead } from '../model/http.js';
import { failure } from './failure.js';
import { addField, emptyHead, headTooLarge, MAX_HEAD_SIZE, TOKEN, trimBlanks } from './message.js';

/** Browsers look for the status line past this many stray bytes. */
const MAX_JUNK = 4;
const LINE_FEED = 0x0a;

export interface ResponseSink {
  onHead(head: ResponseHead): void;
  onData(chunk: Buffer): void;
  onEnd(): void;
}

/** Takes the lines of a head, without the empty one that ends it. */
function parseHead([statusLine = '', ...lines]: string[]): ResponseHead {
  const [, status = '200', reason = ''] = /^[^ \t]*[ \t]+(\d{3})(.*)/s.exec(statusLine) ?? [];
  const head = emptyHead(Number(status), trimBlanks(reason));
  const fields: { name: string; value: string }[] = [];
  let open: (typeof fields)[number] | undefined;
  for (const line of lines.flatMap((text) => text.split('\r'))) {
    if (line[0] === ' ' || line[0] === '\t') {
      if (open) open.value += ` ${trimBlanks(line)}`;
    } else if (line !== '') {
      const colon = line.indexOf(':');
      const name = trimBlanks(line.slice(0, Math.max(colon, 0))).toLowerCase();
      open = TOKEN.test(name) ? { name, value: trimBlanks(line.slice(colon + 1)) } : undefined;
      if (open) fields.push(open);
    }
  }
  // RFC 9110, 5.5: a NUL is replaced with a space.
  for (const { name, value } of fields) addField(head, name, trimBlanks(value.replaceAll('\0', ' ')));
  return head;
}

/** Reads one response. `write` throws on what even a browser would refuse. */
export class LenientParser {
  #state: 'head' | 'length' | 'until-close' | 'chunk-size' | 'chunk' | 'chunk-end' | 'done' = 'head';
  #partial = '';
  #lines: string[] = [];
  #headSize = 0;
  #left = 0;

  constructor(
    private readonly host: string,
    private readonly sink: ResponseSink,
  ) {}

  write(bytes: Buffer): void {
    for (let at = 0; at < bytes.length && this.#state !== 'done'; ) {
      const inBody = this.#state === 'length' || this.#state === 'chunk' || this.#state === 'until-close';
      at = inBody ? this.#readBody(bytes, at) : this.#readLine(bytes, at);
    }
  }

  /** The server has closed the connection. */
  end(): void {
    if (this.#state === 'until-close') this.#finish();
  }

  #readBody(bytes: Buffer, at: number): number {
    const chunk = bytes.subarray(at, Math.min(at + this.#left, bytes.length));
    this.#left -= chunk.length;
    this.sink.onData(chunk);
    if (this.#left === 0 && this.#state === 'chunk') this.#state = 'chunk-end';
    else if (this.#left === 0) this.#finish();
    return at + chunk.length;
  }

  #readLine(bytes: Buffer, at: number): number {
    const feed = bytes.indexOf(LINE_FEED, at);
    const next = feed < 0 ? bytes.length : feed + 1;
    this.#partial += bytes.toString('latin1', at, feed < 0 ? next : feed);
    if (this.#state === 'head') this.#checkHead(next - at, feed >= 0);
    else if (this.#partial.length > MAX_HEAD_SIZE) throw this.#malformed('a chunk that has no size');
    if (feed < 0) return next;
    const line = this.#partial;
    this.#partial = '';
    if (this.#state === 'head') this.#onHeadLine(line);
    else this.#onChunkLine(trimBlanks(line));
    return next;
  }

  #checkHead(added: number, lineIsWhole: boolean): void {
    this.#headSize += added;
    if (this.#lines.length === 0) {
      const start = this.#partial.slice(0, MAX_JUNK + 4).search(/http/i);
      const undecided = this.#partial.length < (lineIsWhole ? 2 : MAX_JUNK + 4);
      if (start < 0 && !undecided) throw this.#malformed('something that is not HTTP');
      if (start > 0) this.#partial = this.#partial.slice(start);
    }
    if (this.#headSize > MAX_HEAD_SIZE) throw headTooLarge(this.host);
  }

  #onHeadLine(line: string): void {
    if (this.#lines.length === 0 && line.length < 2) return;
    if (line !== '' && line !== '\r') {
      this.#lines.push(line);
      return;
    }
    const head = parseHead(this.#lines.splice(0));
    if (head.status === 101) throw this.#malformed('a switch to another protocol');
    if (head.status >= 100 && head.status < 200) return;
    this.#chooseFraming(head);
    this.sink.onHead(head);
    if (this.#state === 'length' && this.#left === 0) this.#finish();
  }

  /** RFC 9112, 6.3. Leaves in the head only a Content-Length that holds. */
  #chooseFraming({ headers }: ResponseHead): void {
    const lengths = new Set(headers['content-length']?.split(',').map(trimBlanks));
    const [length = ''] = lengths;
    delete headers['content-length'];
    if (/\bchunked\b/i.test(headers['transfer-encoding'] ?? '')) {
      this.#state = 'chunk-size';
    } else if (lengths.size > 1) {
      throw this.#malformed('Content-Length headers that disagree');
    } else if (/^\d{1,15}$/.test(length)) {
      headers['content-length'] = length;
      this.#state = 'length';
      this.#left = Number(length);
    } else {
      this.#state = 'until-close';
      this.#left = Infinity;
    }
  }

  #onChunkLine(line: string): void {
    if (this.#state === 'chunk-end') {
      if (line !== '') throw this.#malformed('a chunk that is longer than it says');
      this.#state = 'chunk-size';
      return;
    }
    const size = /^([\da-f]{1,16})[ \t]*(?:;|$)/i.exec(line)?.[1];
    if (size === undefined) throw this.#malformed('a chunk that has no size');
    this.#left = Number.parseInt(size, 16);
    if (this.#left === 0) this.#finish();
    else this.#state = 'chunk';
  }

  #finish(): void {
    this.#state = 'done';
    this.sink.onEnd();
  }

  #malformed(what: string): Error {
    return failure('bad-response', `${this.host} answered with ${what}.`);
  }
}
