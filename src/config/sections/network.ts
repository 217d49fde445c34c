import * as z from 'zod';
import { VERSION } from '../../model/version.js';

/** How requests travel. Each can be set globally and per site. */
export const networkShape = {
  userAgent: z.string().default(`Dragline/${VERSION}`).describe('The User-Agent header.'),
};

/** Settings that hold for a whole run. */
export const runNetworkShape = {};

export type NetworkSettings = z.output<z.ZodObject<typeof networkShape>>;
export type RunNetworkSettings = z.output<z.ZodObject<typeof runNetworkShape>>;
