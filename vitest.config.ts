import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { unitTestFiles } from './test/support/unit-tests.js';

export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'unit' ? unitTestFiles() : ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Many tests spend their time waiting for a server or a clock, so more of them than cores go at once.
    maxWorkers: Math.min(8, availableParallelism() + (mode === 'unit' ? 0 : 1)),
    // Unit tests leave nothing running, so they can share their loaded modules.
    isolate: mode !== 'unit',
    // A guard against hangs, not a speed target: it has to hold on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 50_000 } },
  },
}));
