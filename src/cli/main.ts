#!/usr/bin/env node
import { VERSION } from '../model/version.js';

const args = process.argv.slice(2);

// Everything else is loaded only once it is known to be needed.
if (args.length === 1 && (args[0] === '--version' || args[0] === '-V')) console.log(VERSION);
else process.exitCode = await (await import('./program.js')).runProgram(args);
