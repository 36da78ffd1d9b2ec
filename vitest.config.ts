import { defineConfig } from 'vitest/config';

// Most files share a process and its modules, which saves loading each time. These need their own: they mock a module,
// close a helper's database at their end, or cap the memory of the process.
const ISOLATED = ['tests/outputs/property.test.ts', 'tests/formats/**/*.test.ts', 'tests/fuzz/**/*.test.ts'];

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
          exclude: ['tests/services/**', 'tests/spark/**', ...ISOLATED],
          isolate: false,
          setupFiles: 'tests/support/setup.ts',
        },
      },
      { extends: true, test: { name: 'isolated', include: ISOLATED } },
    ],
  },
});
