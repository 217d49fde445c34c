import type { VNode } from 'preact';

/** A spider on its line. */
export function Brand(): VNode {
  return (
    <span class="brand">
      <svg viewBox="0 0 24 24" aria-hidden="true">
        <path d="M12 1v10M9 13 5 9M15 13l4-4M8 15H2.5M16 15h5.5M9 17l-4 5M15 17l4 5" />
        <circle cx="12" cy="15" r="3.5" />
      </svg>
      Dragline
    </span>
  );
}
