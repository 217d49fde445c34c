// What stands in for content: while it loads, when there is none, and when it could not be had.
import type { ComponentChildren, VNode } from 'preact';
import type { Loading } from './load.js';

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Failure({ message, retry }: { message: string; retry?: () => void }): VNode {
  return (
    <div class="notice failed" role="alert">
      <span>{message}</span>
      {retry && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

interface LoadedProps<Value> {
  from: Loading<Value>;
  children(value: Value): ComponentChildren;
}

export function Loaded<Value>({ from: { value, error, reload }, children }: LoadedProps<Value>): VNode {
  return (
    <>
      {error && <Failure message={error} retry={reload} />}
      {value !== undefined && children(value)}
      {value === undefined && !error && (
        <p class="empty loading" role="status">
          Loading…
        </p>
      )}
    </>
  );
}

export function More({ onClick, children = 'Show more' }: { onClick(): void; children?: ComponentChildren }): VNode {
  return (
    <button type="button" class="more" onClick={onClick}>
      {children}
    </button>
  );
}
