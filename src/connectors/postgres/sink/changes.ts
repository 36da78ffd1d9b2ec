import { plural } from '../../../core/diagnostics.js';
import type { Session } from '../../../core/session.js';
import { subquery } from '../../../core/sql.js';
import { alias, compareParts, inSlots, rowsOf, slotsOf } from '../../../push/mirror/parts.js';
import type { OutputJob } from '../../../push/output.js';
import { recordTables } from '../../../store/state/outputs.js';

// The record holds the values that were sent, not hashes: comparing them is exact, and faster than a sound hash.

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

/** Compares only the parts that are new with the record of those that are gone. Gives nothing when there are none. */
export async function changedRows(job: Job): Promise<Changes | undefined> {
  const { session, columns, parts, state, output } = job;
  const { kept, fresh, goneSlots } = compareParts(parts, state.slots);
  if (fresh.length + goneSlots.length === 0) return undefined;
  const table = recordTables(output.name).rows;
  const all = columns.map((column) => alias(column, columns));
  const keys = job.key.map((column) => alias(column, columns));
  const sameKey = (left: string, right: string): string =>
    keys.map((key) => `${left}.${key} = ${right}.${key}`).join(' and ');
  const values = all.map((name) =>
    keys.includes(name) ? `coalesce(new.${name}, old.${name}) as ${name}` : `new.${name}`,
  );
  const pairs = await session.stage(`
    select
      new.slot, old.slot as old_slot,
      case
        when old.slot is null then 'insert'
        when new.slot is null then 'delete'
        when ${all.map((name) => `new.${name} is distinct from old.${name}`).join(' or ')} then 'update'
      end as action,
      ${values.join(', ')}
    from ${subquery(rowsOf(fresh, columns))} as new
    full join (select * from ${table} where ${inSlots(goneSlots)}) as old on ${sameKey('new', 'old')}`);
  await checkKeys(job, `(select * from ${pairs} where slot is not null)`);

  const flows = await session.rows<Flow>(`
    select slot, old_slot, action, count(*) as rows from ${pairs} group by slot, old_slot, action order by rows desc`);
  const total = (action: string): number =>
    flows.reduce((rows, flow) => rows + (flow.action === action ? flow.rows : 0), 0);
  const heirs = inherit(flows);
  const cases = Array.from(heirs, ([slot, inherited]) => `when ${slot} then ${inherited}`);
  const finalSlot = cases.length > 0 ? `case slot ${cases.join(' ')} else slot end` : 'slot';
  return {
    sql: `select action, ${all.join(', ')} from ${pairs} where action is not null`,
    inserts: total('insert'),
    updates: total('update'),
    deletes: total('delete'),
    slots: slotsOf([...kept, ...fresh.map((part) => ({ ...part, slot: heirs.get(part.slot) ?? part.slot }))]),
    async record(): Promise<void> {
      const moved = await session.stage(`
        select ${finalSlot} as final_slot, ${all.join(', ')} from ${pairs}
        where action is not null or ${finalSlot} <> old_slot`);
      await session.run(`
        delete from ${table} as old using ${moved} as moved where ${inSlots(goneSlots)} and ${sameKey('old', 'moved')};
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

/** A rewritten part takes the slot of the one that most of its rows came from, so their record need not be rewritten. */
function inherit(largestFirst: readonly Flow[]): Map<number, number> {
  const heirs = new Map<number, number>();
  const taken = new Set<number>();
  for (const { slot, old_slot, action } of largestFirst) {
    if (action !== null || slot === null || old_slot === null || heirs.has(slot) || taken.has(old_slot)) continue;
    heirs.set(slot, old_slot);
    taken.add(old_slot);
  }
  return heirs;
}

async function checkKeys({ session, key, columns, output }: Job, rows: string): Promise<void> {
  const keys = key.map((column) => alias(column, columns));
  const [example] = await faultyKeys(session, keys, rows);
  if (!example) return;
  const values = key.map(({ name }, index) => `${name} = ${example[index] ?? 'NULL'}`).join(', ');
  const count = plural(Number(example.at(-1)), 'row');
  throw new Error(`${output.model} has ${count} with ${values}; unique_key must be unique and never NULL`);
}

async function faultyKeys(
  session: Session,
  keys: readonly string[],
  rows: string,
): Promise<readonly (readonly (string | null)[])[]> {
  const found = await session.text(`
    select ${keys.join(', ')}, count(*) from ${rows} as checked group by ${keys.join(', ')}
    having count(*) > 1 or ${keys.map((name) => `${name} is null`).join(' or ')} limit 1`);
  return found.rows;
}
