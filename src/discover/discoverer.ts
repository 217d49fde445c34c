import { crc32 } from 'node:zlib';
import { DraglineError, messageOf, toFailure, UsageError } from '../model/errors.js';
import { LinkCollector } from './collector.js';
import { type DocumentInput, openDocument } from './document.js';
import { setHistoryApart } from './history.js';
import { anchorsOf } from './html/anchors.js';
import { FOR_LINKS, FOR_POSITIONS } from './html/attributes.js';
import { isHtml } from './media-type.js';
import { readPageFacts } from './page-facts.js';
import { createResolver } from './resolver.js';
import type { DiscoveryOptions, Findings, LinkSource } from './source.js';
import { BUILT_IN_SOURCES, type SourceEntry } from './sources/index.js';

export interface Discoverer {
  /** Whether a body of this type is worth downloading. */
  readsBody(mediaType: string): boolean;
  has(sourceName: string): boolean;
  /** Damage in the document, and a source that throws, are reported in the findings. `onQueued` hears if it has to wait. */
  discover(input: DocumentInput, onQueued?: () => void): Promise<Findings>;
}

type Selected = Pick<SourceEntry, 'name' | 'reads' | 'load'>;

export function createDiscoverer(options: DiscoveryOptions): Discoverer {
  const selected = selectSources(options);
  const loaded = new Map<Selected, LinkSource>();
  const resolver = createResolver();

  return {
    readsBody: (mediaType) => selected.some((entry) => entry.reads?.(mediaType)),
    has: (sourceName) => selected.some(({ name }) => name === sourceName),
    async discover(input) {
      const document = await openDocument(input, options.positions ? FOR_POSITIONS : FOR_LINKS, true);
      const collector = new LinkCollector(document, resolver, options);
      for (const entry of selected) {
        try {
          if (entry.reads && !(input.body && entry.reads(input.mediaType))) continue;
          const source = loaded.get(entry) ?? (await entry.load(options));
          loaded.set(entry, source);
          collector.run(source);
        } catch (error) {
          const message = `The link source "${entry.name}" failed: ${messageOf(error)}`;
          collector.error(toFailure(error instanceof DraglineError ? error : message, 'source-failed'));
        }
      }
      const findings = collector.finish();
      if (options.positions && input.body && isHtml(input.mediaType)) findings.anchors = anchorsOf(document.markup);
      if (document.textSummary) {
        findings.facts = readPageFacts(document, document.textSummary);
        findings.facts.textHash = setHistoryApart(document, findings.links) ?? findings.facts.textHash;
      }
      if (input.body) findings.checksum = crc32(input.body);
      return findings;
    },
  };
}

/** The built-in sources in their own order, and then the user's. One of the user's replaces a built-in of its name. */
function selectSources({ sources, forms }: DiscoveryOptions): Selected[] {
  const names = new Set(sources.filter((source) => typeof source === 'string'));
  const own = sources.filter((source) => typeof source !== 'string');
  const valid = ['default', 'all', ...BUILT_IN_SOURCES.map(({ name }) => name)];
  for (const name of names) {
    if (valid.includes(name)) continue;
    throw new UsageError('unknown-source', `There is no link source named "${name}".`, {
      hint: `Choose from: ${valid.join(', ')}.`,
    });
  }
  if (forms.send !== 'off') names.add('form');
  const builtIn = BUILT_IN_SOURCES.filter(
    ({ name, group }) =>
      (names.has(name) || names.has(group) || names.has('all')) && !own.some((it) => it.name === name),
  );
  return [
    ...builtIn,
    ...own.map((source) => ({ name: source.name, reads: source.reads?.bind(source), load: async () => source })),
  ];
}
