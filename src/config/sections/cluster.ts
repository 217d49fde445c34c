import * as z from 'zod';
import { count, duration } from '../values.js';

export const clusterShape = {
  cluster: z
    .boolean()
    .default(false)
    .describe('Distributes the run over `dragline worker` processes. It needs PostgreSQL.'),
  queue: z
    .string()
    .regex(/^rediss?:\/\//i, 'expected a redis:// or rediss:// URL')
    .optional()
    .describe("The Redis URL for a cluster's job queue. Without it, the queue is in the database."),
  detach: z
    .boolean()
    .default(false)
    .describe('Returns once a distributed run has started, without waiting for its end.'),
};

/** Can be set globally and per site. */
export const lanesShape = {
  lanes: z
    .int()
    .min(1)
    .max(256)
    .default(1)
    .describe('How many workers of a cluster may work on one host at once. They share its rate limit and concurrency.'),
};

const atLeastASecond = duration.refine(
  (milliseconds) => milliseconds >= 1000 && milliseconds <= 86_400_000,
  'expected from 1s to 24h',
);

/** For `dragline worker`, and no part of a run. */
export const workerShape = {
  worker: z
    .strictObject({
      hosts: z
        .int()
        .min(1)
        .max(1024)
        .optional()
        .describe('Hosts that a worker crawls at once; by default a quarter of `concurrency`.'),
      handlers: z.string().min(1).optional().meta({ path: true }).describe('A module that registers handlers.'),
      slice: atLeastASecond
        .prefault('30s')
        .describe('How long a worker crawls one host before returning it to the queue.'),
      lease: atLeastASecond
        .prefault('15s')
        .describe("How long before an unresponsive worker's hosts go to other workers."),
      metricsPort: count.max(65535).optional().describe('Serves /metrics on this port; 0 picks a free one.'),
      metricsBind: z.string().min(1).default('127.0.0.1').describe('The address on which /metrics is served.'),
    })
    .prefault({}),
};
