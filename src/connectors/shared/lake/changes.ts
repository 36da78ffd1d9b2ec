import { compareParts, inSlots, rowsOf, type SlottedPart } from '../../../push/mirror/parts.js';
import type { OutputJob } from '../../../push/output.js';
import { renderMacro } from '../../../push/render.js';
import { recordTables } from '../../../store/state/outputs.js';
import { digestSql, fileSql, identitySql } from './layout.js';

// The push state has a count and a digest for each part, file and key. Without a key it is tiny.

export interface Changes {
  readonly parts: readonly SlottedPart[];
  /** The files whose rows changed, with the change in their number. */
  readonly files: ReadonlyMap<string, number>;
  /** Brings the push state up to date, and adds the keys that left a file to those of pushes that did not finish. */
  readonly record?: () => Promise<void>;
}

/** Reads only the parts that are new. With `isNew`, nothing was sent yet. */
export async function findChanges(job: OutputJob<unknown>, isNew: boolean, isReshaped: boolean): Promise<Changes> {
  const { session, columns, output, state, renderer } = job;
  const { rows: table, departures } = recordTables(output.name);
  const slots = isNew ? {} : (state.slots ?? {});
  // Under other columns or partitions, no part is the one that was recorded.
  const former = Object.fromEntries(Object.values(slots).map((slot) => [`\0${slot}`, slot]));
  const { kept, fresh, goneSlots } = compareParts(job.parts, isReshaped ? former : slots);
  const parts = [...kept, ...fresh];
  if (!isNew && fresh.length + goneSlots.length === 0) return { parts, files: new Map() };

  const added = await session.stage(
    renderMacro(renderer, 'push_lake_digests', {
      values: { file: fileSql(job), identity: identitySql(job), digest: digestSql(job) },
      inputs: { fresh: rowsOf(fresh, columns) },
    }),
  );
  const differences = await session.stage(
    renderMacro(renderer, 'push_lake_differences', {
      values: { added, sent: isNew ? added : table, is_gone: inSlots(goneSlots) },
    }),
  );
  const files = await session.rows<{ file: string; gain: number }>(
    `select file, sum(gain) as gain from ${differences} group by file`,
  );
  const left = `select file, identity from ${differences} where gain < 0 and identity is not null`;
  return {
    parts,
    files: new Map(files.map(({ file, gain }) => [file, gain])),
    async record(): Promise<void> {
      await session.run(
        isNew
          ? `create or replace table ${table} as select * from ${added}; create or replace table ${departures} as ${left}`
          : `delete from ${table} where ${inSlots(goneSlots)}; insert into ${table} select * from ${added}; insert into ${departures} ${left}`,
      );
    },
  };
}
