import { defineConfig } from 'vitest/config';

// A file that mocks a module needs its own copy of all of them. The others share theirs, which saves loading each time.
const MOCKING = ['tests/outputs/property.test.ts'];

export default defineConfig({
  test: {
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'shared',
          include: ['tests/**/*.test.ts'],
          exclude: ['tests/services/**', 'tests/spark/**', ...MOCKING],
          isolate: false,
          setupFiles: 'tests/support/setup.ts',
        },
      },
      { extends: true, test: { name: 'isolated', include: MOCKING } },
    ],
  },
});
