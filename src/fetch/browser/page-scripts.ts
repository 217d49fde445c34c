// What runs inside pages. It is text, since the project is compiled without the DOM's types.

const TIMERS = "Symbol.for('dragline.timers')";

/** Runs before a page's own scripts. Keeps track of the short timers that they set while the page loads. */
export const PREPARE = `{
  for (const name of ['RTCPeerConnection', 'webkitRTCPeerConnection', 'WebTransport']) delete globalThis[name];
  const { setTimeout: set, clearTimeout: clear } = globalThis;
  const due = (globalThis[${TIMERS}] = new Map());
  let isLoading = true;
  addEventListener('load', () => set(() => (isLoading = false)));
  globalThis.setTimeout = function setTimeout(handler, delay, ...rest) {
    const id = set(handler, delay, ...rest);
    if (isLoading && delay <= 2000) due.set(id, performance.now() + Number(delay));
    return id;
  };
  globalThis.clearTimeout = function clearTimeout(id) {
    due.delete(id);
    clear(id);
  };
}`;

/** A page that starts to navigate away never fires `load`, but it does become complete. */
export const IS_LOADED = `document.readyState === 'complete'`;

export const TIMERS_HAVE_RUN = `[...(globalThis[${TIMERS}]?.values() ?? [])].every((due) => due < performance.now())`;

export const HEIGHT = 'document.documentElement?.scrollHeight ?? 0';

export const SCROLL_TO_END = `scrollTo({ top: ${HEIGHT}, behavior: 'instant' })`;

/**
 * The DOM as markup, open shadow roots included, or null past `limit` characters. A page that has changed its own
 * address gets a `<base>`, so that its relative links lead where they do in the browser.
 */
export const serialize = (url: string, limit: number): string => `(() => {
  const root = document.documentElement;
  if (!root) return '';
  const shadowRoots = [];
  const search = (node) => {
    for (const { shadowRoot } of node.querySelectorAll('*')) if (shadowRoot && shadowRoots.push(shadowRoot)) search(shadowRoot);
  };
  search(document);
  const hasMoved = location.pathname !== new URL(${JSON.stringify(url)}).pathname && !document.querySelector('base[href]');
  const base = hasMoved && document.head ? Object.assign(document.createElement('base'), { href: location.href }) : null;
  if (base) document.head.prepend(base);
  const html = shadowRoots.length > 0 && document.contentType === 'text/html'
    ? root.cloneNode().outerHTML.replace(/<\\/html>$/, (end) => root.getHTML({ shadowRoots }) + end)
    : root.outerHTML;
  base?.remove();
  const doctype = document.doctype ? new XMLSerializer().serializeToString(document.doctype) : '';
  return html.length > ${limit} ? null : doctype + html;
})()`;
