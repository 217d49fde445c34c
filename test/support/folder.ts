import { createReadStream, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { serve } from './server.js';

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.xml': 'text/xml',
  '.txt': 'text/plain',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.gif': 'image/gif',
};

/** Serves a folder as a plain web server does, for the length of the current test. */
export function serveFolder(root: string) {
  return serve({
    '*': ({ url }, response) => {
      const path = decodeURIComponent(new URL(url as string, 'http://site').pathname);
      const file = join(root, path.endsWith('/') ? `${path}index.html` : path);
      const stats = statSync(file, { throwIfNoEntry: false });
      if (!stats) return response.writeHead(404).end();
      if (stats.isDirectory()) return response.writeHead(301, { location: `${path}/` }).end();
      const type = TYPES[extname(file)] ?? 'application/octet-stream';
      response.writeHead(200, { 'content-type': type, 'content-length': stats.size });
      return createReadStream(file).pipe(response);
    },
  });
}
