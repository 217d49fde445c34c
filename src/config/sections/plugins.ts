import * as z from 'zod';
import { type CrawlEvent, EVENT_KINDS, type EventName } from '../../model/events.js';
import type { Plugin } from '../../model/plugin.js';
import { callback, oneOrMany } from '../values.js';

type Passes = (event: CrawlEvent) => boolean;

const HOOKS = ['start', 'on', 'fetch', 'send', 'needsBody', 'visit', 'beforeCommit', 'idle', 'finish'];

const path = z.string().min(1).meta({ path: true });

const oneFilter = z.union([
  z.enum(['all', 'none', 'errors', 'non-errors']),
  callback<Passes>(),
  z.strictObject({
    module: path.describe('A module whose default export is a function that returns true for the events to keep.'),
  }),
]);

const filters = z.union([
  z.strictObject({
    engine: oneFilter.optional().describe("The filter for the run's start, end and warnings."),
    crawl: oneFilter.optional().describe('The filter for what is found and fetched.'),
    monitor: oneFilter.optional().describe('The filter for the periodic counts of queued and active requests.'),
  }),
  z.enum(['all', 'none', 'errors', 'non-errors']),
  callback<Passes>(),
]);

const filter = filters.optional().describe('Which events this plugin gets, of those that `eventFilter` lets through.');

const eventNames = Object.keys(EVENT_KINDS) as EventName[];
const events = oneOrMany(z.enum(eventNames))
  .default(eventNames.filter((name) => name !== 'link' && name !== 'resource'))
  .describe('The events to write a line for.');

function builtIn<Name extends string, Shape extends z.ZodRawShape>(name: Name, description: string, shape: Shape) {
  const options = z.strictObject(shape);
  return z.strictObject({
    use: z.literal(name).describe(description),
    options: options.prefault({} as z.input<typeof options>),
    filter,
  });
}

const builtIns = z.discriminatedUnion('use', [
  builtIn('console', 'Prints a line for each event on standard error.', {
    prefix: z.string().default('').describe('What each line starts with.'),
    events,
  }),
  builtIn('log', 'Writes a line for each event to a file.', {
    file: path.default('dragline.log').describe('The log file.'),
    events,
  }),
  builtIn('status', 'Lists URLs by status, in files such as 404.out.', {
    folder: path.default('status').describe('Where the files go.'),
  }),
  builtIn('disk', 'Saves each response body unchanged.', {
    folder: path.default('download').describe('Where the files go, in a folder for each host.'),
  }),
  builtIn('xml', 'Writes the whole run as XML.', { file: path.default('dump.xml').describe('The XML file.') }),
  builtIn('templates', 'Renders Liquid templates: a trace of the events, and a closing dump.', {
    folder: path.optional().describe('Your own templates: EVENT.liquid, event.liquid and dump.liquid.'),
    trace: z
      .union([path, z.literal(false)])
      .default('trace.txt')
      .describe('The trace file, or false for none.'),
    dump: z
      .union([path, z.literal(false)])
      .default('dump.txt')
      .describe('The dump file, or false for none.'),
    escape: z
      .enum(['text', 'html', 'xml', 'markdown', 'csv', 'json'])
      .optional()
      .describe("How values are escaped; by default each file's extension decides."),
    events,
  }),
]);

const builtInName = z.enum(builtIns.options.map(({ shape }) => shape.use.value));

export const isModulePath = (text: string): boolean => /[\\/]|\.[cm]?[jt]s$/i.test(text);
const modulePath = z.string().refine(isModulePath, { abort: true }).meta({ path: true });

// A hook is asked for so that `- name: log` in a file is refused, and not taken for a plugin that does nothing.
const pluginObject = z.custom<Plugin>(
  (value) => typeof Object(value).name === 'string' && HOOKS.some((hook) => hook in Object(value)),
  'expected an object with a name and a hook',
);

const ownPlugin = z
  .strictObject({
    use: z
      .union([modulePath, pluginObject, callback<(options: never, passes: Passes) => Plugin | Promise<Plugin>>()])
      .describe('The path of a module whose default export is a plugin, or a function from options to one.'),
    options: z
      .record(z.string(), z.unknown())
      .optional()
      .describe("The options that are passed to the module's function."),
    filter,
  })
  // An entry that names no module steps back here, so that its faults are told as those of a built-in plugin.
  .superRefine(
    (entry, { issues }) => {
      const { use = '' } = Object(entry);
      if (typeof use === 'string' && !isModulePath(use))
        issues.splice(0, issues.length, { code: 'custom', message: 'Invalid input', input: entry });
    },
    { when: () => true },
  );

export const pluginsShape = {
  plugins: z
    .array(
      z.union([
        builtInName.transform((use) => builtIns.parse({ use })),
        modulePath.transform((use): z.output<typeof ownPlugin> => ({ use })),
        pluginObject.transform((use): z.output<typeof ownPlugin> => ({ use })),
        ownPlugin,
        builtIns,
      ]),
    )
    .default([])
    .describe(
      'Plugins in the order in which they are called: built-in names, module paths or { use, options, filter }.',
    ),
  eventFilter: filters.default('all').describe('Which events reach the plugins: one filter, or one for each kind.'),
};
