import type { ComponentChildren, VNode } from 'preact';
import type { Tone } from './badge.js';

interface CardProps {
  title: string;
  /** Beside the title. */
  note?: ComponentChildren;
  children: ComponentChildren;
}

export function Card({ title, note, children }: CardProps): VNode {
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {note && <span class="muted">{note}</span>}
      </header>
      {children}
    </section>
  );
}

interface FigureProps {
  label: string;
  value: string;
  note: ComponentChildren;
  tone?: Tone | undefined;
}

/** A headline number, in a `<dl>`. */
export function Figure({ label, value, note, tone }: FigureProps): VNode {
  return (
    <div class={tone}>
      <dt>{label}</dt>
      <dd class="value">{value}</dd>
      <dd class="muted">{note}</dd>
    </div>
  );
}
