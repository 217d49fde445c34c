// The service's metrics and log, for a one-off command.
import type { Plugin } from '../model/plugin.js';

export interface Monitoring {
  logFormat?: 'text' | 'json';
  verbose?: boolean;
  metricsPort?: number;
  metricsBind?: string;
}

/** Lends the plugins that watch a run, for the length of some work. */
export async function monitor<Value>(
  { logFormat, verbose, metricsPort, metricsBind }: Monitoring,
  work: (observers: Plugin[]) => Promise<Value>,
): Promise<Value> {
  const observers: Plugin[] = [];
  if (logFormat === 'json') {
    const { createLog, logPlugin } = await import('./log.js');
    observers.push(logPlugin(createLog(verbose)));
  }
  if (metricsPort === undefined) return work(observers);
  const { serveMetrics } = await import('./metrics-server.js');
  const metrics = await serveMetrics(metricsPort, metricsBind);
  return work([...observers, metrics.plugin()]).finally(() => metrics.close());
}
