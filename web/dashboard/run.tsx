import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { RunProgress } from '../../src/service/api/schemas.js';
import { formatDate } from '../parts/format.js';
import { useLoad } from '../parts/load.js';
import { Failure, Loaded } from '../parts/states.js';
import { RunTabs } from '../views/run.js';
import { Shortfall } from '../views/shortfall.js';
import { useAction } from './action.js';
import { call } from './api.js';
import { Changes } from './changes.js';
import { Controls } from './controls.js';
import { Items } from './items.js';
import { Live } from './live.js';
import { useProgress } from './progress.js';
import { SpiderDialog } from './run-form.js';
import { nameOf } from './runs.js';
import { apiSource } from './source.js';
import { isLive, StateBadge } from './state.js';
import { Title } from './title.js';

const OVERVIEW_EVERY_MS = 2000;
/** Finding them takes the service a pass over all links. */
const PROBLEMS_EVERY_MS = 15_000;

interface ContentProps {
  progress: RunProgress;
  tab: string | undefined;
  /** The page has said so already, and need not say it for each request. */
  isOffline: boolean;
}

function Content({ progress, tab, isOffline }: ContentProps): VNode {
  const { run } = progress;
  const { id } = run;
  const live = isLive(run.state);
  // A new source makes each view read again.
  const source = useMemo(() => apiSource(id), [id, live]);
  const overview = useLoad(() => call('getOverview', { id }), [source], live ? OVERVIEW_EVERY_MS : undefined);
  const counts = useLoad(source.problemCounts, [source], live ? PROBLEMS_EVERY_MS : undefined);
  const [spiderUrl, setSpiderUrl] = useState<string>();
  const actions = (url: string): VNode | false =>
    /^https?:/.test(url) && (
      <button type="button" class="small" aria-label={`Crawl from ${url}`} onClick={() => setSpiderUrl(url)}>
        Crawl from here
      </button>
    );
  return (
    <>
      <Loaded from={isOffline ? { ...overview, error: undefined } : overview}>
        {(figures) => (
          <RunTabs
            base={`#/runs/${id}`}
            tab={tab}
            overview={figures}
            counts={counts.value}
            source={source}
            actions={actions}
            lead={live && <Live {...progress} />}
            morePanels={[
              {
                path: 'items',
                name: 'Items',
                count: figures.items || undefined,
                content: <Items id={id} live={live} />,
              },
              { path: 'changes', name: 'Changes', content: <Changes run={run} /> },
            ]}
          />
        )}
      </Loaded>
      {spiderUrl && <SpiderDialog run={id} url={spiderUrl} onClose={() => setSpiderUrl(undefined)} />}
    </>
  );
}

export function RunPage({ id, tab }: { id: number; tab: string | undefined }): VNode {
  const watched = useProgress(id);
  const { error, act } = useAction();
  return (
    <Loaded from={watched}>
      {(progress) => {
        const { run } = progress;
        const about = (
          <>
            <span role="status">
              <StateBadge state={run.state} />
            </span>{' '}
            Run {id} · {run.profile} · {formatDate(run.startedAt)}
            {run.schedule && ` · schedule ${run.schedule}`}
          </>
        );
        return (
          <>
            <Title name={nameOf(run)} about={about}>
              <Controls run={run} act={act} onChange={watched.reload} />
            </Title>
            {error && <Failure message={error} />}
            <Shortfall run={run} error={run.error} />
            <Content progress={progress} tab={tab} isOffline={watched.error !== undefined} />
          </>
        );
      }}
    </Loaded>
  );
}
