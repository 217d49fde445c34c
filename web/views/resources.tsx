import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { plural } from '../../src/model/text.js';
import type { Overview } from '../../src/report/html/overview.js';
import { OUTCOME_NAMES, OUTCOMES } from '../parts/badge.js';
import { Choices } from '../parts/choices.js';
import { usePages } from '../parts/load.js';
import { setParameter, useRoute } from '../parts/route.js';
import { Empty, Loaded } from '../parts/states.js';
import type { RunSource } from '../source.js';
import { ResourceGrid } from './resource-grid.js';

const TYPING_PAUSE_MS = 120;

function SearchBox({ search }: { search: string }): VNode {
  const [typed, setTyped] = useState<string>();
  useEffect(() => {
    if (typed === undefined) return;
    if (typed === search) return setTyped(undefined);
    const timer = setTimeout(() => setParameter('search', typed), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed, search]);
  return (
    <input
      type="search"
      aria-label="Search URLs"
      placeholder="Search URLs"
      value={typed ?? search}
      onInput={({ currentTarget }) => setTyped(currentTarget.value)}
    />
  );
}

export function Resources({ source, outcomes }: { source: RunSource; outcomes: Overview['outcomes'] }): VNode {
  const { query } = useRoute();
  const search = query.get('search') ?? '';
  const outcome = OUTCOMES.find((name) => name === query.get('outcome'));
  const found = usePages(() => source.resources({ search: search.trim(), outcome }), [source, search, outcome]);
  const choices = OUTCOMES.filter((value) => outcomes[value] > 0).map((value) => ({
    value,
    name: OUTCOME_NAMES[value],
    count: outcomes[value],
  }));
  return (
    <>
      <div class="toolbar">
        <SearchBox search={search} />
        <Choices label="Outcome" parameter="outcome" chosen={outcome} choices={choices} />
        <output class="muted">
          {found.value && `${found.value.more ? 'The first ' : ''}${plural(found.value.rows.length, 'URL')}`}
        </output>
      </div>
      <Loaded from={found}>
        {({ rows, more }) => (
          <div class="card flush">
            {rows.length > 0 || more ? (
              <ResourceGrid rows={rows} more={more} />
            ) : (
              <Empty title="No URL matches">Try a shorter search, or another outcome.</Empty>
            )}
          </div>
        )}
      </Loaded>
    </>
  );
}
