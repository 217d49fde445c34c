import { createServer } from 'node:http';
import type { Plugin } from '../model/plugin.js';
import { listen, shut } from './listen.js';
import { Metrics } from './metrics.js';

export interface MetricsServer {
  url: string;
  /** Measures one run. */
  plugin(): Plugin;
  close(): Promise<void>;
}

/** `/metrics` for a process that is no service. It asks for no token. */
export async function serveMetrics(port: number, address = '127.0.0.1'): Promise<MetricsServer> {
  const server = createServer(async (request, response) => {
    if (request.url?.split('?')[0] !== '/metrics') response.writeHead(404).end();
    else response.setHeader('content-type', metrics.registry.contentType).end(await metrics.registry.metrics());
  });
  const origin = await listen(server, port, address);
  const metrics = new Metrics();
  return {
    url: `${origin}/metrics`,
    plugin: () => metrics.plugin(),
    close() {
      metrics.close();
      return shut(server);
    },
  };
}
