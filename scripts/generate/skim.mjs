import { readFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

/** wasm/skim.ts, compiled, as a module that bundlers and the tests can load like any other. */
export async function skimModule() {
  const options = { optimizeLevel: 3, enable: ['simd'], runtime: 'stub', importMemory: true, noAssert: true };
  const { error, stderr, binary } = await asc.compileString(readFileSync('wasm/skim.ts', 'utf8'), options);
  if (error) throw new Error(stderr.toString());
  const base64 = Buffer.from(binary).toString('base64');
  return `// Made by \`npm run generate\`, from wasm/skim.ts.\nexport const SKIM_MODULE: string =\n  '${base64}';\n`;
}
