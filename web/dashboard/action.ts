import { useState } from 'preact/hooks';
import { messageOf } from '../../src/model/errors.js';

export interface Action {
  busy: boolean;
  error: string | undefined;
  /** Does nothing while earlier work goes on, so that a button need not be disabled and lose the focus. */
  act(work: () => Promise<unknown>): void;
}

export function useAction(): Action {
  const [{ busy, error }, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });
  const act = (work: () => Promise<unknown>): void => {
    if (busy) return;
    setState({ busy: true });
    work().then(
      () => setState({ busy: false }),
      (failure) => setState({ busy: false, error: messageOf(failure) }),
    );
  };
  return { busy, error, act };
}
