import { subquery } from '../../../core/sql.js';
import { compareParts, inSlots, rowsOf, type SlottedPart } from '../../../push/mirror/parts.js';
import type { OutputJob } from '../../../push/output.js';
import { recordTables } from '../../../store/state/outputs.js';
import { digestSql, fileSql, identitySql } from './layout.js';

// The record has a count and a digest for each part, file and key. Without a key it is tiny.

export interface Changes {
  readonly parts: readonly SlottedPart[];
  /** The files whose rows changed, with the change in their number. */
  readonly files: ReadonlyMap<string, number>;
  /** Brings the record up to date, and adds the keys that left a file to those of pushes that did not finish. */
  readonly record?: () => Promise<void>;
}

/** Reads only the parts that are new. With `isNew`, there is no record yet. */
export async function findChanges(job: OutputJob<unknown>, isNew: boolean, isReshaped: boolean): Promise<Changes> {
  const { session, columns, output, state } = job;
  const { rows: table, departures } = recordTables(output.name);
  const slots = isNew ? {} : (state.slots ?? {});
  // Under other columns or partitions, no part is the one that was recorded.
  const former = Object.fromEntries(Object.values(slots).map((slot) => [`\0${slot}`, slot]));
  const { kept, fresh, goneSlots } = compareParts(job.parts, isReshaped ? former : slots);
  const parts = [...kept, ...fresh];
  if (!isNew && fresh.length + goneSlots.length === 0) return { parts, files: new Map() };

  const added = await session.stage(`
    select slot, file, identity, count(*) as rows, sum(digest) as digest
    from (
      select slot, ${fileSql(job)} as file, ${identitySql(job)} as identity, ${digestSql(job)} as digest
      from ${subquery(rowsOf(fresh, columns))} as fresh
    ) as placed
    group by slot, file, identity`);
  const differences = await session.stage(`
    select file, identity, sum(rows) as gain
    from (
      select file, identity, rows, digest from ${added}
      union all
      select file, identity, -rows, -digest from ${isNew ? added : table} where ${inSlots(goneSlots)}
    ) as both_sides
    group by file, identity
    having sum(rows) <> 0 or sum(digest) <> 0`);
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
