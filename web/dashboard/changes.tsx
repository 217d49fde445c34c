import type { VNode } from 'preact';
import { FACTS, type Snapshot } from '../../src/report/diff/change.js';
import { predecessorOf } from '../../src/report/diff/predecessor.js';
import type { ChangeRow, RunStatus } from '../../src/service/api/schemas.js';
import { printable } from '../../src/util/text.js';
import { formatSize } from '../../src/util/units.js';
import { Badge, type Tone } from '../parts/badge.js';
import { Choices } from '../parts/choices.js';
import { formatDate } from '../parts/format.js';
import { useLoad, usePages } from '../parts/load.js';
import { setParameter, useRoute } from '../parts/route.js';
import { Empty, Loaded, More } from '../parts/states.js';
import { DetailLink } from '../parts/url.js';
import { call, paged } from './api.js';
import { describeValue, fieldsOf } from './items.js';
import { nameOf } from './runs.js';

type Kind = ChangeRow['change'];

const KINDS: Record<Kind, { name: string; tone: Tone }> = {
  added: { name: 'Added', tone: 'ok' },
  removed: { name: 'Removed', tone: 'failed' },
  status: { name: 'Status', tone: 'warning' },
  content: { name: 'Content', tone: 'redirect' },
  item: { name: 'Item', tone: 'waiting' },
};

/** One side of a change. Of an item, only the fields that differ from the other side. */
function describeSide(change: Kind, side: unknown, other: unknown): string {
  if (side === null || side === undefined) return '–';
  if (change === 'item') {
    const others = fieldsOf(other);
    return [...fieldsOf(side)]
      .filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(others.get(name)))
      .map(([name, value]) => `${describeValue(name)}: ${describeValue(value)}`)
      .join('\n');
  }
  const { status, size, redirect, error } = side as Snapshot;
  if (redirect) return `${status} to ${describeValue(redirect)}`;
  return size === null || error ? String(status ?? error?.code) : `${status} · ${formatSize(size)}`;
}

/** What has changed in a page: its facts, its words and its links. */
function PageChange({ differs = [], words = [], links, before, after }: ChangeRow): VNode {
  const facts = FACTS.filter((fact) => differs.includes(fact)).map((fact) => ({
    lead: `${fact}:`,
    removed: String((before as Snapshot)[fact] ?? ''),
    added: String((after as Snapshot)[fact] ?? ''),
    trail: '',
  }));
  const link = { lead: 'link:', removed: '', added: '', trail: '' };
  const lines = [
    ...facts,
    ...words,
    ...(links?.removed ?? []).map((removed) => ({ ...link, removed })),
    ...(links?.added ?? []).map((added) => ({ ...link, added })),
  ];
  return (
    <ul class="changed">
      {words.length === 0 && (differs.includes('text') || differs.includes('watched')) && (
        <li>The text has changed.</li>
      )}
      {lines.map(({ lead, removed, added, trail }, index) => (
        <li key={index}>
          {printable(lead)} {removed && <del class="failed">{printable(removed)}</del>}{' '}
          {added && <ins class="ok">{printable(added)}</ins>} {printable(trail)}
        </li>
      ))}
    </ul>
  );
}

function Sides(row: ChangeRow): VNode {
  const { change, differs, before, after } = row;
  return differs && !differs.includes('body') ? (
    <td colSpan={2}>
      <PageChange {...row} />
    </td>
  ) : (
    <>
      <td class="muted">{describeSide(change, before, after)}</td>
      <td>{describeSide(change, after, before)}</td>
    </>
  );
}

function ChangeTable({ changes }: { changes: ChangeRow[] }): VNode {
  return (
    <table class="list values">
      <thead>
        <tr>
          <th>Change</th>
          <th>URL</th>
          <th>Before</th>
          <th>After</th>
        </tr>
      </thead>
      <tbody>
        {changes.map((row, index) => (
          <tr key={index}>
            <td class="narrow">
              <Badge tone={KINDS[row.change].tone}>{KINDS[row.change].name}</Badge>
            </td>
            <td>
              <DetailLink url={row.url} />
            </td>
            <Sides {...row} />
          </tr>
        ))}
      </tbody>
    </table>
  );
}

const isPartial = ({ state, summary }: RunStatus): boolean => state !== 'done' || summary?.limits.length !== 0;

function Comparison({ run, earlier }: { run: RunStatus; earlier: RunStatus }): VNode {
  const { query } = useRoute();
  const runs = { id: run.id, against: earlier.id };
  const { counts = {}, warnings = [] } = useLoad(() => call('diff', { ...runs, limit: 1 }), [run.state]).value ?? {};
  const kinds = (Object.keys(KINDS) as Kind[]).filter((kind) => counts[kind]);
  const change = kinds.find((kind) => kind === query.get('change'));
  const changes = usePages(() => paged((after) => call('diff', { ...runs, change, after })), [change, run.state]);
  const choices = kinds.map((value) => ({ value, name: KINDS[value].name, count: counts[value] }));
  return (
    <>
      {[earlier, run].filter(isPartial).map(({ id }) => (
        <p key={id} class="notice warning">
          Run {id} has seen only part of the site. What it did not reach is not compared.
        </p>
      ))}
      {warnings.map((warning) => (
        <p key={warning} class="notice warning">
          {warning}
        </p>
      ))}
      {kinds.length > 1 && <Choices label="Change" parameter="change" chosen={change} choices={choices} />}
      <Loaded from={changes}>
        {({ rows, more }) => (
          <>
            <div class="card flush">
              {rows.length > 0 ? (
                <ChangeTable changes={rows} />
              ) : (
                <Empty title="Nothing has changed">Both runs found the same URLs, statuses, content and items.</Empty>
              )}
            </div>
            {more && <More onClick={more} />}
          </>
        )}
      </Loaded>
    </>
  );
}

/** What differs from another run: unless one is chosen, the last that had the same start. */
export function Changes({ run }: { run: RunStatus }): VNode {
  const chosen = Number(useRoute().query.get('against'));
  const runs = useLoad(() => call('listRuns', { limit: 1000 }), []);
  return (
    <Loaded from={runs}>
      {({ rows }) => {
        const others = rows.filter(({ id }) => id !== run.id);
        const done = others.filter(({ state }) => state === 'done');
        const earlier = others.find(({ id }) => id === chosen) ?? predecessorOf(run, done);
        return (
          <>
            {others.length > 0 && (
              <label class="toolbar">
                Changes since
                <select
                  value={earlier?.id ?? ''}
                  onChange={({ currentTarget }) => setParameter('against', currentTarget.value)}
                >
                  {!earlier && <option value="">Choose a run</option>}
                  {others.map((other) => (
                    <option key={other.id} value={other.id}>
                      Run {other.id} · {nameOf(other)} · {formatDate(other.startedAt)}
                    </option>
                  ))}
                </select>
              </label>
            )}
            {earlier ? (
              <Comparison key={earlier.id} run={run} earlier={earlier} />
            ) : (
              <div class="card">
                <Empty title="No earlier run of this site">
                  Crawl it again, and the new run lists what has changed.
                </Empty>
              </div>
            )}
          </>
        );
      }}
    </Loaded>
  );
}
