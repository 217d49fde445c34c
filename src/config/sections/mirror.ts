import * as z from 'zod';

export const mirrorShape = {
  mirror: z.strictObject({}).optional().describe('Saves an offline copy. The profile `mirror` turns it on.'),
};

export const MIRROR_PROFILE = { scope: 'subtree', beyondScope: 'assets', mirror: {} } as const;
