// The two contenders of every case that times a plain crawl. Each counts the HTML pages that it got.
import { needDebian } from './install.mjs';
import { dragline } from './measure.mjs';
import { countHtml } from './sites.mjs';

export const draglineCrawl = (start, ...flags) => ({
  command: dragline('crawl', start, '--no-external', ...flags),
  count: ({ stdout }) => stdout.match(/^200 .*\.html$/gm).length,
});

/** Without --span-hosts, it contacts no host but that of `start`. */
export function wget2(start, ...flags) {
  needDebian('wget2');
  // It exits with 8 when a link is broken.
  return {
    command: ['wget2', '-q', '-r', '-l', '0', ...flags, start],
    codes: [0, 8],
    count: ({ cwd }) => countHtml(cwd),
  };
}
