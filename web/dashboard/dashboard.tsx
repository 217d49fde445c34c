import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Brand } from '../parts/brand.js';
import { useLoad } from '../parts/load.js';
import { useRoute } from '../parts/route.js';
import { Failure, Loaded } from '../parts/states.js';
import { Tabs } from '../parts/tabs.js';
import { useAction } from './action.js';
import { Alerts } from './alerts.js';
import { BASE_PATH, call, SIGNED_OUT } from './api.js';
import { RunPage } from './run.js';
import { Jobs } from './run-form.js';
import { Runs } from './runs.js';
import { Schedules } from './schedules.js';
import { isRefusal, SignIn } from './sign-in.js';

const ALERTS_EVERY_MS = 5000;

function Pages({ onSignOut }: { onSignOut(): void }): VNode {
  const [first, id, tab] = useRoute().path;
  const section = first === 'schedules' || first === 'alerts' ? first : 'runs';
  const alerts = useLoad(() => call('listAlerts', {}), [], ALERTS_EVERY_MS);
  const sinks = useLoad(() => call('listSinks', {}), [section], ALERTS_EVERY_MS);
  const troubles = [...(alerts.value ?? []), ...(sinks.value ?? [])].filter(
    ({ state }) => state === 'firing' || state === 'failing',
  );
  const session = useLoad(() => call('getSession', {}), []);
  const { error, act } = useAction();
  const tabs = [
    { path: 'runs', name: 'Runs' },
    { path: 'schedules', name: 'Schedules' },
    { path: 'alerts', name: 'Alerts', count: troubles.length || undefined },
  ];
  return (
    <Jobs.Provider value={session.value?.jobs ?? []}>
      <header class="top">
        <div>
          <Brand />
          <Tabs label="Sections" base="#" tabs={tabs} current={section} />
          <button
            type="button"
            class="quiet"
            onClick={() => act(() => call('signOut', { path: BASE_PATH }).then(onSignOut))}
          >
            Sign out
          </button>
        </div>
      </header>
      <main class="page">
        {error && <Failure message={error} />}
        {section === 'runs' && (id ? <RunPage key={id} id={Number(id)} tab={tab} /> : <Runs />)}
        {section === 'schedules' && <Schedules sinks={sinks} />}
        {section === 'alerts' && <Alerts alerts={alerts} sinks={sinks} />}
      </main>
    </Jobs.Provider>
  );
}

/** The link that `serve` prints has the token in its fragment, which is taken out of the address bar at once. */
async function isSignedIn(): Promise<boolean> {
  const token = /^#token=([\w-]+)$/.exec(location.hash)?.[1];
  if (token) history.replaceState(null, '', '#/');
  return (token ? call('signIn', { path: BASE_PATH }, { token }) : call('getSession', {})).then(
    () => true,
    (error) => (isRefusal(error) ? false : Promise.reject(error)),
  );
}

function Session({ signedIn }: { signedIn: boolean }): VNode {
  const [isIn, setIn] = useState(signedIn);
  useEffect(() => {
    const signOut = (): void => setIn(false);
    // Such a link, pasted into an open dashboard, loads no page by itself.
    const reloadForToken = (): unknown => location.hash.startsWith('#token=') && location.reload();
    const mounted = new AbortController();
    addEventListener(SIGNED_OUT, signOut, mounted);
    addEventListener('hashchange', reloadForToken, mounted);
    return () => mounted.abort();
  }, []);
  return isIn ? <Pages onSignOut={() => setIn(false)} /> : <SignIn onDone={() => setIn(true)} />;
}

function Dashboard(): VNode {
  return <Loaded from={useLoad(isSignedIn, [])}>{(signedIn) => <Session signedIn={signedIn} />}</Loaded>;
}

render(<Dashboard />, document.body.appendChild(document.createElement('div')));
