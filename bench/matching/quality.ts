import type { Session } from '../../src/core/session.js';
import { createTable, type MacroArguments, matchSql } from './harness.js';
import { generate, type Sizes } from './people.js';

export const TARGETS = { precision: 0.995, recall: 0.88 };
export const TYPO_TIERS = 'exact, normalized, similar';

/** The defaults are chosen on one seed, and every reported figure comes from the other. */
export const TUNING_SEED = 1;
export const REPORTING_SEED = 2;

export interface Quality {
  /** Of the matches made, the share that name the right person. */
  readonly precision: number;
  /** Of the names that mean someone in the reference, the share matched to them. */
  readonly recall: number;
  readonly faults: readonly { fault: string; names: number; right: number; wrong: number; review: number }[];
}

/** Creates the tables `people` and `delivered`. */
export async function loadPeople(session: Session, seed: number, sizes: Sizes): Promise<void> {
  const { people, delivered } = generate(seed, sizes);
  const columns = { code: 'integer', name: 'varchar', practice: 'varchar' };
  await createTable(session, 'people', columns, people);
  await createTable(session, 'delivered', { ...columns, fault: 'varchar' }, delivered);
}

/** Matches `delivered` against `people`. `settings` are further arguments of the macro. */
export async function measureQuality(session: Session, settings: MacroArguments): Promise<Quality> {
  const sql = await matchSql({
    rows: 'delivered',
    reference: 'people',
    name: 'name',
    output: 'found = code',
    ...settings,
  });
  const faults = await session.rows<Quality['faults'][number]>(`
    select
      fault,
      count(*) as names,
      count(*) filter (found = code) as right,
      count(*) filter (found is not null and found is distinct from code) as wrong,
      count(*) filter (data_quality_flags = 'NEEDS_REVIEW') as review
    from (${sql})
    group by fault
    order by fault`);
  const known = faults.filter(({ fault }) => fault !== 'stranger');
  const total = (rows: Quality['faults'], count: 'names' | 'right' | 'wrong'): number =>
    rows.reduce((sum, row) => sum + row[count], 0);
  const right = total(faults, 'right');
  return { precision: right / (right + total(faults, 'wrong')), recall: right / total(known, 'names'), faults };
}
