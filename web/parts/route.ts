// The place in the page lives in the URL's fragment, so that Back, reloading and sharing work, from a file too.
import { useEffect, useState } from 'preact/hooks';

export interface Route {
  path: string[];
  query: URLSearchParams;
}

function readRoute(): Route {
  const [path = '', query] = location.hash.slice(1).split('?');
  return { path: path.split('/').filter(Boolean), query: new URLSearchParams(query) };
}

export function useRoute(): Route {
  const [route, setRoute] = useState(readRoute);
  useEffect(() => {
    const update = (): void => setRoute(readRoute());
    update();
    addEventListener('hashchange', update);
    return () => removeEventListener('hashchange', update);
  }, []);
  return route;
}

/** The present place with one parameter changed, or with '', taken away. */
export function hrefWith(name: string, value: string): string {
  const { path, query } = readRoute();
  if (value) query.set(name, value);
  else query.delete(name);
  return `#/${path.join('/')}${query.size > 0 ? `?${query}` : ''}`;
}

/** Changes a parameter without a step in the history. */
export function setParameter(name: string, value: string): void {
  location.replace(hrefWith(name, value));
}
