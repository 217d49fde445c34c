import type * as z from 'zod';

/** Who requests come from. Each can be set globally and per site. */
export const sessionShape = {};

/** Settings that hold for a whole run. */
export const runSessionShape = {};

export type SessionSettings = z.output<z.ZodObject<typeof sessionShape>>;
export type RunSessionSettings = z.output<z.ZodObject<typeof runSessionShape>>;
