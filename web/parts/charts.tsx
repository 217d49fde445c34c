// Charts are lists and tables with every value written out, so that they read aloud and reflow like text.
import type { ComponentChildren, VNode } from 'preact';
import type { Tone } from './badge.js';
import { formatCount, formatShare } from './format.js';

export interface Bar {
  label: ComponentChildren;
  value: number;
  /** In place of the value as a count. */
  text?: string;
  tone?: Tone | undefined;
}

const percentOfMost = (value: number, bars: Bar[]): string =>
  `${(100 * value) / Math.max(1, ...bars.map((bar) => bar.value))}%`;

export function Bars({ bars, wideLabels }: { bars: Bar[]; wideLabels?: boolean }): VNode {
  return (
    <ul class={wideLabels ? 'bars wide-labels' : 'bars'}>
      {bars.map(({ label, value, text, tone }, index) => (
        <li key={index} class={tone}>
          <span class="clipped">{label}</span>
          <span class="track">{value > 0 && <i style={{ width: percentOfMost(value, bars) }} />}</span>
          <span class="number">{text ?? formatCount(value)}</span>
        </li>
      ))}
    </ul>
  );
}

export function Columns({ bars }: { bars: Bar[] }): VNode {
  return (
    <ol class="columns">
      {bars.map(({ label, value, tone }, index) => (
        <li key={index} class={tone}>
          <span class="label">{label}</span>
          <span class="track">
            {value > 0 && (
              <i style={{ height: percentOfMost(value, bars) }}>
                <span>{value.toLocaleString('en-US', { notation: value < 10_000 ? 'standard' : 'compact' })}</span>
              </i>
            )}
          </span>
        </li>
      ))}
    </ol>
  );
}

/** The parts of a whole, in one bar. Each entry of its legend is a link. */
export function Shares({ parts }: { parts: (Bar & { href: string })[] }): VNode {
  const total = parts.reduce((sum, { value }) => sum + value, 0);
  return (
    <>
      <div class="shares" aria-hidden="true">
        {parts.map(({ value, tone }) => (
          <i key={tone} class={tone} style={{ flexGrow: String((100 * value) / total) }} />
        ))}
      </div>
      <ul class="legend">
        {parts.map(({ label, value, tone, href }) => (
          <li key={tone} class={tone}>
            <a href={href}>
              {label} <strong>{formatCount(value)}</strong> <span class="muted">{formatShare(value, total)}</span>
            </a>
          </li>
        ))}
      </ul>
    </>
  );
}
