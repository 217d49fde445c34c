import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../src/model/errors.js';
import type { RunProgress } from '../../src/service/api/schemas.js';
import type { Loading } from '../parts/load.js';
import { call, hrefOf } from './api.js';

const RETRY_MS = 1500;

/** Follows a run's events until it ends, across restarts of the service. `reload` listens anew. */
export function useProgress(id: number): Loading<RunProgress> {
  const [state, setState] = useState<{ value?: RunProgress | undefined; error?: string }>({});
  const [attempt, setAttempt] = useState(0);
  const reload = (): void => setAttempt((count) => count + 1);
  useEffect(() => {
    let timer: number | undefined;
    const events = new EventSource(hrefOf('watchRun', { id }));
    events.addEventListener('progress', ({ data }) => setState({ value: JSON.parse(data) }));
    events.addEventListener('end', () => events.close());
    events.addEventListener('error', async () => {
      events.close();
      // An EventSource does not tell what went wrong, and a plain request does.
      const failure: unknown = await call('getRun', { id }).then(
        () => undefined,
        (error) => error,
      );
      const { code } = Object(failure);
      const message = code === 'unreachable' ? 'The service does not answer. Trying again…' : messageOf(failure);
      if (failure) setState(({ value }) => ({ value, error: message }));
      if (code !== 'no-such-run' && code !== 'bad-request') timer = window.setTimeout(reload, RETRY_MS);
    });
    return () => {
      events.close();
      clearTimeout(timer);
    };
  }, [id, attempt]);
  return { value: state.value, error: state.error, reload };
}
