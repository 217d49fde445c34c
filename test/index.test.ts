import { expect, expectTypeOf, test } from 'vitest';
import * as z from 'zod';
import * as dragline from '../src/index.js';

test('the package exports these values and no others', () => {
  const names = ['DraglineError', 'Spider', 'UsageError', 'crawl', 'foldersOf', 'gather', 'referrersOf'];
  expect(Object.keys(dragline).sort()).toEqual(names);
});

test("a sink's batch has the type of its pipeline's schema", () => {
  const spider = new dragline.Spider();
  const products = spider.pipeline({ name: 'product', schema: z.object({ price: z.number(), seen: z.date() }) });
  spider.sink(products, (batch) => expectTypeOf(batch).toEqualTypeOf<{ price: number; seen: string }[]>());
  expect(products.name).toBe('product');
});
