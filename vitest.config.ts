import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // A guard against hangs, not a speed target: it has to hold on a busy machine.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
