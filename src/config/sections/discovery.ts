import * as z from 'zod';

export const formsSchema = z.strictObject({
  send: z
    .enum(['off', 'get', 'all'])
    .default('off')
    .describe('Which forms are submitted: none, GET forms, or POST too.'),
  values: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String))
    .default({})
    .describe('Values for form fields, by field name.'),
});

export type FormSettings = z.output<typeof formsSchema>;
