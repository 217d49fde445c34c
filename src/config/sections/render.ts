import * as z from 'zod';

export const renderShape = {
  render: z.enum(['never', 'auto', 'always']).default('never').describe('Which pages are run in a browser.'),
};
