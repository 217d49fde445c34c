import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

test("this Node's V8 knows the flag that limits the heap's growth", () => {
  // The tag is made from V8's flags, and V8 complains on standard error of one that it does not know.
  const script = `
    import { cachedDataVersionTag } from 'node:v8';
    import { limitHeapGrowth } from '${new URL('../../dist/cli/heap.js', import.meta.url)}';
    const before = cachedDataVersionTag();
    limitHeapGrowth();
    setTimeout(() => console.log(cachedDataVersionTag() === before ? 'as before' : 'changed'), 1600);`;
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' });
  expect({ stdout, stderr }).toEqual({ stdout: 'changed\n', stderr: '' });
});
