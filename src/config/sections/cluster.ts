import * as z from 'zod';
import { count, duration } from '../values.js';

export const clusterShape = {
  cluster: z.boolean().default(false).describe('Has `dragline worker` processes do the run. It needs PostgreSQL.'),
  queue: z
    .string()
    .regex(/^rediss?:\/\//i, 'expected a redis:// or rediss:// URL')
    .optional()
    .describe("The Redis that holds a cluster's queue; without it, the database does."),
  detach: z.boolean().default(false).describe('Leaves a run to the cluster once it has started, without waiting.'),
};

/** Can be set globally and per site. */
export const lanesShape = {
  lanes: z
    .int()
    .min(1)
    .max(256)
    .default(1)
    .describe('How many workers of a cluster may work on one host at once. They share its rate and concurrency.'),
};

const atLeastASecond = duration.refine(
  (milliseconds) => milliseconds >= 1000 && milliseconds <= 86_400_000,
  'expected from 1s to 24h',
);

/** For `dragline worker`, and no part of a run. */
export const workerShape = {
  worker: z
    .strictObject({
      hosts: z.int().min(1).max(1024).optional().describe('Hosts at once; by default a quarter of `concurrency`.'),
      handlers: z.string().min(1).optional().meta({ path: true }).describe('A module that registers handlers.'),
      slice: atLeastASecond.prefault('30s').describe('How long a worker keeps a host before it queues again.'),
      lease: atLeastASecond.prefault('15s').describe("How long a silent worker's hosts stay its own."),
      metricsPort: count.max(65535).optional().describe('Serves /metrics on this port; 0 takes a free one.'),
      metricsBind: z.string().min(1).default('127.0.0.1').describe('The address on which /metrics is served.'),
    })
    .prefault({}),
};
