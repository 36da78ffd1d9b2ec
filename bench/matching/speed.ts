import type { Session } from '../../src/core/session.js';
import { median } from '../support/measure.js';
import { matchSql, seconds } from './harness.js';

/**
 * The three default tiers as they are usually written: one join over all rows, then the best match of each. It is an
 * inner join, which DuckDB hashes by practice. As a left join it would be a nested loop, and no fair rival.
 * `lowerOnce` improves on it by lowering and trimming each name before the join, not in it.
 */
function oneJoinSql({ lowerOnce }: { lowerOnce: boolean }): string {
  const key = (column: string): string => (lowerOnce ? column : `lower(trim(${column}))`);
  const input = (table: string): string =>
    lowerOnce
      ? `(select * replace (lower(trim(name)) as name, lower(trim(practice)) as practice) from ${table})`
      : table;
  const holds = (whole: string, part: string): string =>
    `${key(whole)} like concat('%', ${key(part)}, '%') and length(${lowerOnce ? part : `trim(${part})`}) >= 3`;
  const isExact = `${key('draft.name')} = ${key('org.name')}`;
  const [contains, partial] = [holds('draft.name', 'org.name'), holds('org.name', 'draft.name')];
  return `
    with best as (
      select id, org.code as found, case when ${isExact} then 1 when ${contains} then 2 else 3 end as tier
      from ${input('drafts')} as draft
      join ${input('organization')} as org
        on ${key('draft.practice')} = ${key('org.practice')} and (${isExact} or ${contains} or ${partial})
      where org.is_active
      qualify row_number() over (partition by id order by tier, org.created_at desc, org.code) = 1
    )
    select id, found, tier from drafts left join best using (id)`;
}

/** The same columns from the macro. */
async function tieredSql(): Promise<string> {
  const matched = await matchSql({
    rows: 'drafts',
    reference: 'organization',
    name: 'name',
    within: 'practice',
    where: 'is_active',
    prefer: 'created_at desc',
    output: 'found = code',
  });
  return `select id, found, list_position(['exact', 'contains', 'partial'], match_type) as tier from (${matched})`;
}

/**
 * Creates `organization` from `people`, and `drafts`, where nine rows in ten name someone correctly and the rest
 * take their names from `delivered`.
 */
export async function loadDrafts(session: Session, rows: number): Promise<void> {
  const people = await session.count('select count(*) from people');
  const delivered = await session.count('select count(*) from delivered');
  await session.run(`
    create or replace table organization as
    select *, date '2020-01-01' + (hash(code) % 2000)::integer as created_at, code % 20 <> 0 as is_active from people;

    create or replace table drafts as
    with numbered as (select row_number() over (order by name, practice) - 1 as code, name, practice from delivered)
    select id, name, practice
    from range(${rows}) as ids(id)
    join people on code = (hash(id) % ${people})::integer
    where id % 10 <> 0
    union all
    select id, name, practice
    from range(${rows}) as ids(id)
    join numbered on code = (hash(id) % ${delivered})::integer
    where id % 10 = 0`);
}

/** The macro's median seconds, and those of one run of the one join, which takes minutes. Both must give the same rows. */
export async function measureSpeed(
  session: Session,
  { runs, lowerOnce }: { runs: number; lowerOnce: boolean },
): Promise<{ oneJoin: number; tiered: number }> {
  const timed = (table: string, sql: string): Promise<number> =>
    seconds(() => session.run(`create or replace table ${table} as ${sql}`));
  const oneJoin = await timed('theirs', oneJoinSql({ lowerOnce }));
  const tiered: number[] = [];
  while (tiered.length < runs) tiered.push(await timed('ours', await tieredSql()));
  const differing = await session.count(
    'select count(*) from ((from theirs except all from ours) union all (from ours except all from theirs))',
  );
  if (differing > 0) throw new Error(`the two results differ in ${differing} rows`);
  return { oneJoin, tiered: median(tiered) };
}
