import { createDiscoverer } from '../../src/discover/discoverer.js';

/** What one built-in source finds in a body that is served as `mediaType`. */
export async function foundBy(source: string, mediaType: string, body: string | Buffer, at = 'http://site.test/') {
  const forms = { send: 'off', values: {} } as const;
  const discoverer = createDiscoverer({ sources: [source], forms, positions: false, maxLinks: 1e6 });
  const findings = await discoverer.discover({ url: new URL(at), headers: {}, mediaType, body: Buffer.from(body) });
  return { ...findings, urls: findings.links.map((link) => link.url) };
}
