import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../src/model/errors.js';
import type { Page } from '../source.js';

export interface Loading<Value> {
  value: Value | undefined;
  error: string | undefined;
  reload(): void;
}

/** Loads again when `inputs` change, and `everyMs` after each answer. The last value stays until the next has come. */
export function useLoad<Value>(load: () => Promise<Value>, inputs: unknown[], everyMs?: number): Loading<Value> {
  const [state, setState] = useState<{ value?: Value | undefined; error?: string }>({});
  const [attempt, setAttempt] = useState(0);
  const reload = (): void => setAttempt((count) => count + 1);
  useEffect(() => {
    let wanted = true;
    let timer: number | undefined;
    load()
      .then(
        (value) => wanted && setState({ value }),
        (error) => wanted && setState(({ value }) => ({ value, error: messageOf(error) })),
      )
      .finally(() => {
        if (wanted && everyMs) timer = window.setTimeout(reload, everyMs);
      });
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [...inputs, attempt, everyMs]);
  return { value: state.value, error: state.error, reload };
}

export interface Rows<Row> {
  rows: Row[];
  /** Asks for more, if there is more. */
  more: (() => void) | undefined;
}

/** A list that grows a page at a time. */
export function usePages<Row>(load: () => Promise<Page<Row>>, inputs: unknown[]): Loading<Rows<Row>> {
  const first = useLoad(load, inputs);
  const [grown, setGrown] = useState<{ from: Page<Row>; page: Page<Row>; error?: string }>();
  const from = first.value;
  if (!from) return { ...first, value: undefined };
  const { page, error } = grown?.from === from ? grown : { page: from, error: undefined };
  const more = (): void =>
    void page.next?.().then(
      ({ rows, next }) => setGrown({ from, page: { rows: [...page.rows, ...rows], next } }),
      (failure) => setGrown({ from, page, error: messageOf(failure) }),
    );
  return { ...first, value: { rows: page.rows, more: page.next && more }, error: first.error ?? error };
}
