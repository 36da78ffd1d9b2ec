import { plural } from '../../../core/diagnostics.js';
import { alias, compareParts, inSlots, rowsOf, slotsOf } from '../../../push/mirror/parts.js';
import type { OutputJob } from '../../../push/output.js';
import { renderMacro } from '../../../push/render.js';
import { recordTables } from '../../../store/state/outputs.js';

// The push state holds the values that were sent, not hashes: comparing them is exact, and faster than a sound hash.

/** Rows to send, and how to remember that they were. */
export interface Changes {
  /** Gives `action` (insert, update or delete) and the columns `c0`, `c1`, … */
  readonly sql: string;
  readonly inserts: number;
  readonly updates: number;
  readonly deletes: number;
  readonly slots: Record<string, number>;
  record(): Promise<void>;
}

type Job = OutputJob<unknown>;

/** Every row, as an insert. */
export async function allRows(job: Job): Promise<Changes> {
  const { session, columns, parts, output } = job;
  const { fresh } = compareParts(parts);
  const staged = await session.stage(rowsOf(fresh, columns));
  await checkKeys(job, staged);
  return {
    sql: `select 'insert' as action, * from ${staged}`,
    inserts: await session.count(`select count(*) from ${staged}`),
    updates: 0,
    deletes: 0,
    slots: slotsOf(fresh),
    async record(): Promise<void> {
      await session.run(`create or replace table ${recordTables(output.name).rows} as select * from ${staged}`);
    },
  };
}

/** Compares only the parts that are new with what was sent from those that are gone. Gives nothing when there are none. */
export async function changedRows(job: Job): Promise<Changes | undefined> {
  const { session, columns, parts, state, output } = job;
  const { kept, fresh, goneSlots } = compareParts(parts, state.slots);
  if (fresh.length + goneSlots.length === 0) return undefined;
  const table = recordTables(output.name).rows;
  const all = columns.map((column) => alias(column, columns));
  const keys = job.key.map((column) => alias(column, columns));
  const sameKey = keys.map((key) => `old.${key} = moved.${key}`).join(' and ');
  const pairs = await session.stage(
    renderMacro(job.renderer, 'push_postgres_changes', {
      values: {
        columns: all.map((name) => ({ name, is_key: keys.includes(name) })),
        keys,
        sent: table,
        is_gone: inSlots(goneSlots),
      },
      inputs: { fresh: rowsOf(fresh, columns) },
    }),
  );
  await checkKeys(job, `(select * from ${pairs} where slot is not null)`);

  const flows = await session.rows<Flow>(`
    select slot, old_slot, action, count(*) as rows from ${pairs} group by slot, old_slot, action order by rows desc`);
  const total = (action: string): number =>
    flows.reduce((rows, flow) => rows + (flow.action === action ? flow.rows : 0), 0);
  const inherited = inherit(flows);
  const cases = Array.from(inherited, ([slot, old]) => `when ${slot} then ${old}`);
  const finalSlot = cases.length > 0 ? `case slot ${cases.join(' ')} else slot end` : 'slot';
  return {
    sql: `select action, ${all.join(', ')} from ${pairs} where action is not null`,
    inserts: total('insert'),
    updates: total('update'),
    deletes: total('delete'),
    slots: slotsOf([...kept, ...fresh.map((part) => ({ ...part, slot: inherited.get(part.slot) ?? part.slot }))]),
    async record(): Promise<void> {
      const moved = await session.stage(`
        select ${finalSlot} as final_slot, ${all.join(', ')} from ${pairs}
        where action is not null or ${finalSlot} <> old_slot`);
      await session.run(`
        delete from ${table} as old using ${moved} as moved where ${inSlots(goneSlots)} and ${sameKey};
        insert into ${table} select * from ${moved} where final_slot is not null`);
    },
  };
}

interface Flow {
  readonly slot: number | null;
  readonly old_slot: number | null;
  readonly action: string | null;
  readonly rows: number;
}

/** A rewritten part takes the slot of the one that most of its rows came from, so their push state need not be rewritten. */
function inherit(largestFirst: readonly Flow[]): Map<number, number> {
  const inherited = new Map<number, number>();
  const taken = new Set<number>();
  for (const { slot, old_slot, action } of largestFirst) {
    if (action !== null || slot === null || old_slot === null || inherited.has(slot) || taken.has(old_slot)) continue;
    inherited.set(slot, old_slot);
    taken.add(old_slot);
  }
  return inherited;
}

async function checkKeys({ session, key, columns, output }: Job, rows: string): Promise<void> {
  const keys = key.map((column) => alias(column, columns));
  const faulty = await session.text(`
    select ${keys.join(', ')}, count(*) from ${rows} as checked group by ${keys.join(', ')}
    having count(*) > 1 or ${keys.map((name) => `${name} is null`).join(' or ')} limit 1`);
  const [example] = faulty.rows;
  if (!example) return;
  const values = key.map(({ name }, index) => `${name} = ${example[index] ?? 'NULL'}`).join(', ');
  const count = plural(Number(example.at(-1)), 'row');
  throw new Error(`${output.model} has ${count} with ${values}; unique_key must be unique and never NULL`);
}
