// In a bundle that is an ES module, CommonJS packages have no `require` for Node's own modules. esbuild's stand-in for it
// turns to a global one, so that programs need no banner to be bundled.
import { createRequire } from 'node:module';
import lazy from '../util/lazy-packages.cjs';

if (!lazy.filename) globalThis.require ??= createRequire(process.execPath);
