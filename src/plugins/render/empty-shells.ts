// Tells a run that does not render when its pages are shells that scripts fill.
import type { Settings } from '../../config/schema.js';
import { isHtml } from '../../discover/media-type.js';
import type { Plugin, PluginContext, Visit } from '../../model/plugin.js';
import { plural } from '../../util/text.js';

/** A site that scripts build shows it from the start, so a long run does not pay for this on every page. */
const SAMPLED_PAGES = 200;
/** A page with more of either is no shell, and is not parsed again to find out. */
const MOST_WORDS = 50;
const MOST_LINKS = 10;
/** So many shells are a part of the site that the run has missed, however large the rest is. */
const MANY_SHELLS = 10;

async function isShell({ page, links }: Visit, body: Buffer): Promise<boolean> {
  if ((page?.words ?? 0) > MOST_WORDS || links.filter(({ kind }) => kind === 'page').length > MOST_LINKS) return false;
  const html = body.toString();
  return /<script/i.test(html) && (await import('./classify.js')).classify(html, false).kind === 'shell';
}

export function createPlugin({ mirror }: Settings): Plugin {
  const shells: string[] = [];
  let pages = 0;
  let context: PluginContext;

  return {
    name: 'empty-shells',
    borrowsBody: true,
    start(given) {
      context = given;
    },
    async visit(visit) {
      const { task, result, body } = visit;
      if (pages >= SAMPLED_PAGES || !body || result.status !== 200 || !isHtml(result.contentType ?? '')) return;
      if (task.kind === 'asset' || !context.scope.crawls(new URL(task.url), task.kind)) return;
      pages++;
      if (await isShell(visit, body)) shells.push(task.url);
    },
    finish() {
      if (shells.length === 0 || shells.length < Math.min(pages / 2, MANY_SHELLS)) return;
      const [first] = shells.sort();
      const subject =
        shells.length === 1
          ? `${first} looks like an empty shell`
          : `${plural(shells.length, 'page')}, such as ${first}, look like empty shells`;
      const forCopy = mirror ? ', or --snapshot to copy it' : '';
      context.warn(
        `${subject} that JavaScript fills, as in a single-page app. Add --render auto to see what a browser shows${forCopy}.`,
      );
    },
  };
}
