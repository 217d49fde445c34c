import * as z from 'zod';

export const checkShape = {
  check: z.strictObject({}).optional().describe('Checks links. The profile `check` turns it on.'),
};

export const CHECK_PROFILE = { scope: 'subtree', beyondScope: 'links', positions: true, check: {} } as const;
