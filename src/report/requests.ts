import { splitRoute, withoutFragment } from '../model/hash-route.js';
import { createKeyOf, type KeyOf } from '../model/key.js';
import { gather, type RunView, type StoredResource } from '../model/stored.js';

/** The duplicate keys by which a run has stored its resources. */
export async function keyOfRun(view: RunView): Promise<KeyOf> {
  const { parameters = 'use-all', odata = 'use-all', ignore = [] } = Object((await view.config()).duplicates);
  return createKeyOf({ parameters, odata, ignore: [ignore].flat() });
}

/** A run stores no fragment, but one that renders keeps a hash route. */
export async function urlInRun(view: RunView, { href }: URL): Promise<string> {
  const { render = 'never' } = await view.config();
  return render === 'never' ? withoutFragment(href) : splitRoute(href).url;
}

/** The requests that a run knows for a URL, the plain GET first. */
export async function findRequests(view: RunView, url: URL): Promise<StoredResource[]> {
  const keyOf = await keyOfRun(view);
  return gather(view.resources({ key: keyOf({ url: await urlInRun(view, url) }) }));
}
