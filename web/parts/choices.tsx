import type { VNode } from 'preact';
import { formatCount } from './format.js';
import { setParameter } from './route.js';

interface ChoicesProps {
  label: string;
  /** The route's parameter that holds the choice. */
  parameter: string;
  chosen: string | undefined;
  choices: { value: string; name: string; count?: number | undefined }[];
}

/** A filter: "All", or one of a few values. */
export function Choices({ label, parameter, chosen = '', choices }: ChoicesProps): VNode {
  const all: ChoicesProps['choices'] = [{ value: '', name: 'All' }, ...choices];
  return (
    <fieldset class="choices" aria-label={label}>
      {all.map(({ value, name, count }) => (
        <button
          key={value}
          type="button"
          aria-pressed={value === chosen}
          onClick={() => setParameter(parameter, value)}
        >
          {name} {count !== undefined && <span class="muted">{formatCount(count)}</span>}
        </button>
      ))}
    </fieldset>
  );
}
