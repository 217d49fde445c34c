import type { Failure } from '../model/errors.js';
import { VERSION } from '../model/version.js';
import type { Alert, Health, RunStatus, ScheduleStatus } from './api/schemas.js';
import { hasEnded } from './runs/status.js';

const LATEST_RUNS = 20;

export function healthOf(
  runs: RunStatus[],
  schedules: ScheduleStatus[],
  alerts: Alert[],
  lastErrorOf: (run: number) => Failure | null,
): Health {
  const firing = alerts.filter(({ state }) => state === 'firing');
  return {
    status: firing.some(({ severity }) => severity !== 'info') ? 'degraded' : 'ok',
    version: VERSION,
    uptimeMs: Math.round(process.uptime() * 1000),
    memory: process.memoryUsage.rss(),
    runs: runs
      .filter((run, index) => !hasEnded(run) || index >= runs.length - LATEST_RUNS)
      .map(({ id, state, error, requested, errors }) => ({
        id,
        state,
        lastError: error ?? lastErrorOf(id),
        successRate: requested > 0 ? Math.max(0, 1 - errors / requested) : null,
      })),
    schedules: schedules.map(({ name, state, lastError, successRate }) => ({ name, state, lastError, successRate })),
    alerts: firing,
  };
}
