import * as z from 'zod';
import { duration, oneOrMany } from '../values.js';

const selector = z.string().min(1);
const times = z.int().min(1);

export const browserAction = z.union(
  [
    z.strictObject({ click: selector.describe('Clicks the first visible match.') }),
    z.strictObject({
      type: z.string().describe('Types this text, key by key. Write a secret as ${NAME}.'),
      into: selector.describe('The field that is typed into.'),
    }),
    z.strictObject({ press: z.string().min(1).describe('Presses a key, such as Enter.') }),
    z.strictObject({
      scroll: times.describe(
        'For infinite scroll: scrolls to the end of the page, and again while it grows, at most this many times.',
      ),
    }),
    z.strictObject({
      move: z
        .union([selector, z.strictObject({ x: z.number().min(0), y: z.number().min(0) })])
        .describe('Moves the mouse to an element or a point.'),
    }),
    z.strictObject({
      pause: z
        .union([duration, z.strictObject({ min: duration, max: duration })])
        .describe('Waits this long, or for a random time between two.'),
    }),
    z.strictObject({
      loadMore: selector.describe('Clicks this until it is gone or disabled.'),
      max: times.default(100).describe('The maximum number of clicks.'),
    }),
    z.strictObject({ waitFor: selector.describe('Waits until something matches.') }),
  ],
  { error: 'expected one of click, type (with into), press, scroll, move, pause, loadMore and waitFor' },
);

const browser = z.strictObject({
  executable: z.string().optional().meta({ path: true }).describe('The Chromium to run; by default, the one on PATH.'),
  pool: times.default(4).describe('Pages that are rendered at once, each in a tab of one Chromium.'),
  timeout: duration
    .prefault('30s')
    .refine((milliseconds) => milliseconds > 0 && milliseconds < 2 ** 29, 'expected more than 0, and at most 6 days')
    .describe('The timeout for one step: loading, a wait or an action.'),
  wait: z
    .enum(['idle', 'load'])
    .default('idle')
    .describe('When to read a page: once its scripts and requests are idle, or at its load event.'),
  waitFor: selector.optional().describe('Also waits until something matches this selector.'),
  actions: z.array(browserAction).default([]).describe('Actions to perform on each rendered page before it is read.'),
  block: oneOrMany(z.enum(['image', 'font', 'media', 'stylesheet']))
    .optional()
    .describe(
      'The resource types to block. By default images, fonts and media, or only media when screenshots are taken.',
    ),
  requests: times.default(1000).describe('The maximum number of requests that one page may make.'),
  clicks: times.default(50).describe('The maximum number of clicks and hovers that `explore` tries on one page.'),
  viewport: z
    .strictObject({
      width: times.max(10_000).default(1280).describe("The window's width in pixels."),
      height: times.max(10_000).default(720).describe("The window's height in pixels."),
    })
    .prefault({}),
  screenshots: z.string().optional().meta({ path: true }).describe('A folder for a PNG of each rendered page.'),
});

export const renderShape = {
  render: z
    .enum(['never', 'auto', 'always'])
    .default('never')
    .describe('Which pages to render in headless Chromium, so that their JavaScript runs, as a single-page app needs.'),
  explore: z
    .boolean()
    .default(false)
    .describe('Renders every page, and clicks or hovers over its buttons and menus to find more links.'),
  browser: browser.prefault({}),
};

export type BrowserSettings = z.output<typeof browser>;
export type BrowserAction = z.output<typeof browserAction>;
