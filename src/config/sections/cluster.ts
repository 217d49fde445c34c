import * as z from 'zod';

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
