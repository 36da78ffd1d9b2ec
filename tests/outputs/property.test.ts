import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { folder } from '../../src/connectors/folder/index.js';
import { folderStore } from '../../src/connectors/folder/lake.js';
import type { FolderConnection } from '../../src/connectors/folder/settings.js';
import { lakeSender } from '../../src/connectors/shared/lake/target.js';
import { run } from '../../src/index.js';
import { messages } from '../support/project.js';
import { change, line } from './changes.js';
import { payments, readLake } from './support.js';

/** Has the real folder store call `afterWrite` after each of its steps, until the test ends. */
function watchWrites() {
  const hooks = { afterWrite: async () => undefined };
  const sender = lakeSender<FolderConnection>(async (scope, place) => {
    const store = folderStore(scope, place);
    return {
      ...store,
      put: (name, file) => store.put(name, file).finally(() => hooks.afterWrite()),
      remove: (name) => store.remove(name).finally(() => hooks.afterWrite()),
    };
  });
  const load = vi.spyOn(folder.sink, 'load').mockResolvedValue(sender);
  onTestFinished(() => load.mockRestore());
  return hooks;
}

test('through any changes and kills, no reader sees a key twice, and the lake ends equal to the model', async () => {
  const hooks = watchWrites();
  const step = fc.record({
    changes: fc.array(change, { minLength: 3, maxLength: 8 }),
    diesAfter: fc.option(fc.nat(3), { freq: 3 }),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 6 }), async (steps) => {
      const output = { name: 'lake', connection_ref: 'lake', path: 'paid', partition_by: { field: 'paid_at' } };
      const { p, pay, model } = payments({ lake: { type: 'folder', path: 'lake' } }, [output]);
      const compiled = p.compile();
      const doubled: string[] = [];
      for (const [index, { changes, diesAfter }] of steps.entries()) {
        let writesLeft = index === steps.length - 1 ? Infinity : (diesAfter ?? Infinity);
        hooks.afterWrite = async () => {
          const ids = await readLake(p.path('lake/paid'), 'id');
          doubled.push(...ids.filter((id, at) => ids.indexOf(id) !== at));
          if (writesLeft-- === 0) throw new Error('killed');
        };
        pay(...changes.map(line));
        const report = await run(compiled);
        expect(report.ok, messages(report)).toBe(writesLeft >= 0);
        if (report.ok) expect(await readLake(p.path('lake/paid'))).toEqual(await model());
      }
      expect(doubled).toEqual([]);
    }),
    { seed: Number(process.env.SEED ?? 8), numRuns: Number(process.env.RUNS ?? 2), endOnFailure: true },
  );
});
