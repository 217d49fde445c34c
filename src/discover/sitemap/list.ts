import { type Draft, MAX_TEXT_LENGTH, webUrl } from './entry.js';
import type { TextSink } from './xml.js';

/** Lines of something else that may come before the first URL. */
const MAX_PREAMBLE = 10;

/** A plain-text sitemap: one URL a line. `refuse` is called for text that is no such list. */
export function readList(emit: (draft: Draft) => void, stray: (line: number) => void, refuse: () => void): TextSink {
  let preamble: number[] | undefined = [];
  let partial = '';
  let afterReturn = false;
  let line = 0;

  function take(written: string): void {
    line++;
    const text = written.trim();
    if (text === '' || text.startsWith('#')) return;
    if (/^https?:\/\//i.test(text) && webUrl(text)) {
      for (const earlier of preamble ?? []) stray(earlier);
      preamble = undefined;
      emit({ kind: 'page', line, fields: { loc: { text, line } }, alternates: [], media: [] });
    } else if (!preamble) stray(line);
    else if (preamble.push(line) > MAX_PREAMBLE) refuse();
  }

  return {
    write(text) {
      if (text === '') return;
      const [first = '', ...rest] = text.slice(afterReturn && text[0] === '\n' ? 1 : 0).split(/\r\n?|\n/);
      afterReturn = text.endsWith('\r');
      if (partial.length < MAX_TEXT_LENGTH) partial += first;
      for (const next of rest) {
        take(partial);
        partial = next;
      }
    },
    end() {
      take(partial);
      if (preamble) refuse();
    },
  };
}
