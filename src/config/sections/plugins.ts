import * as z from 'zod';
import type { Plugin } from '../../model/plugin.js';

export const pluginsShape = {
  plugins: z
    .array(z.custom<Plugin>((value) => typeof Object(value).name === 'string', 'expected an object with a name'))
    .default([])
    .describe('Plugins, in the order in which they are called.'),
};
