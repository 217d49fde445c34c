import type { VNode } from 'preact';
import { formatCount } from './format.js';

export interface Tab {
  path: string;
  name: string;
  count?: number | undefined;
}

/** Links to the routes under `base`. */
export function Tabs({
  label,
  base,
  tabs,
  current,
}: {
  label: string;
  base: string;
  tabs: Tab[];
  current: string;
}): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map(({ path, name, count }) => (
        <a key={path} href={`${base}/${path}`} aria-current={path === current ? 'page' : undefined}>
          {name} {count !== undefined && <span class="count">{formatCount(count)}</span>}
        </a>
      ))}
    </nav>
  );
}
