import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { setParameter } from './route.js';

const TYPING_PAUSE_MS = 120;

/** Keeps the route's parameter `search` at what is typed. */
export function SearchBox({ label, search }: { label: string; search: string }): VNode {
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
      aria-label={label}
      placeholder={label}
      value={typed ?? search}
      onInput={({ currentTarget }) => setTyped(currentTarget.value)}
    />
  );
}
