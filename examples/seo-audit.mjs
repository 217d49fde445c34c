// A complete plugin. It lists the pages that lack a title, a description or a heading, that share a title, or that are
// sent uncompressed, in a file of JSON Lines. Copy it beside your dragline.yaml, add these lines, and run any crawl:
//
//   plugins:
//     - use: ./seo-audit.mjs
//       options: { file: audit.jsonl, compressAbove: 2000 }
//
// It keeps nothing in variables from page to page, so a run that is killed and resumed gives the same file.
import { rename, writeFile } from 'node:fs/promises';
import { gather, referrersOf, UsageError } from 'dragline';

const UNCOMPRESSED_NOTE = 'seo-audit-uncompressed';
const REQUIRED = ['title', 'description', 'h1'];

/** A page that asks not to be indexed, or that names another as its original, is not meant to be found. */
const isIndexable = ({ url, noindex, canonical }) => !noindex && (canonical === null || canonical === url);

/** @param {import('dragline').RunView} view */
async function findProblems(view) {
  const uncompressed = new Set((await gather(view.notes(UNCOMPRESSED_NOTE))).map(({ pageId }) => pageId));
  const pages = (await gather(view.pages())).filter(isIndexable);
  const titleCounts = new Map();
  for (const { title } of pages) titleCounts.set(title, (titleCounts.get(title) ?? 0) + 1);

  return pages.flatMap((page) => {
    const problems = REQUIRED.filter((field) => page[field] === null).map((field) => `missing-${field}`);
    if (page.title !== null && titleCounts.get(page.title) > 1) problems.push('duplicate-title');
    if (uncompressed.has(page.id)) problems.push('uncompressed');
    return problems.length > 0 ? { id: page.id, url: page.url, title: page.title, problems } : [];
  });
}

/** @returns {import('dragline').Plugin} */
export default function seoAudit({ file = 'seo-audit.jsonl', compressAbove = 2000 } = {}) {
  const draft = `${file}.part`;
  return {
    name: 'seo-audit',

    // A UsageError from here refuses the run, so a mistake shows now and not after an hour's crawl.
    async start() {
      if (!Number.isInteger(compressAbove)) {
        throw new UsageError('bad-config', 'compressAbove of seo-audit is not a number of bytes.');
      }
      await writeFile(draft, '').catch((cause) => {
        throw new UsageError('bad-config', `seo-audit cannot write ${file}.`, { hint: 'Check its folder.', cause });
      });
    },

    // The database does not keep this header. A note is stored in the same transaction as its page.
    visit({ page, body, response, notes }) {
      if (page && body?.length > compressAbove && !response.headers['content-encoding'])
        notes[UNCOMPRESSED_NOTE] = true;
    },

    // The view holds the whole run, with what was crawled before a resume.
    async finish({ view, warn }) {
      const found = await findProblems(view);
      const referrers = await referrersOf(
        view,
        found.map(({ id }) => id),
      );
      const records = found
        .map(({ id, ...page }) => ({ ...page, linkedFrom: referrers.get(id) ?? [] }))
        .sort((a, b) => a.url.localeCompare(b.url));
      await writeFile(draft, records.map((record) => `${JSON.stringify(record)}\n`).join(''));
      await rename(draft, file);
      if (records.length > 0) warn(`Pages with SEO problems: ${records.length}. They are listed in ${file}.`);
    },
  };
}
