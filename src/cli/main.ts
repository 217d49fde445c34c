#!/usr/bin/env node
import { createRequire } from 'node:module';
import { VERSION } from '../model/version.js';

const args = process.argv.slice(2);

if (args.length === 1 && (args[0] === '--version' || args[0] === '-V')) {
  console.log(VERSION);
} else {
  // scripts/bundle.mjs makes this one file of program.ts and all behind it, which starts far sooner than its parts.
  const { runProgram }: typeof import('./program.js') = createRequire(import.meta.url)('./program.cjs');
  process.exitCode = await runProgram(args);
}
