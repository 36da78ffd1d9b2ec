import { groupBy } from '../../core/collections.js';
import type { Session } from '../../core/session.js';
import { identifier, identifiers } from '../../core/sql.js';
import type { BlankJob } from './job.js';
import type { Staged } from './staged.js';

/** For each column with cells to empty, the SQL that is true on their rows. */
export function namedRowsSql(cells: BlankJob['cells'], alias: string): Map<string, string> {
  const pairs = [...cells].flatMap(([row, columns]) => columns.map((column) => ({ row, column })));
  return new Map(
    Array.from(
      groupBy(pairs, ({ column }) => column),
      ([column, own]) => [column, `${alias}._source_row in (${own.map(({ row }) => row).join(', ')})`],
    ),
  );
}

/** Whether the new file reads as the old one does, but for the job's cells and values. */
export async function isExactlyBlanked(old: Staged, blanked: Staged, job: BlankJob): Promise<boolean> {
  const { session } = job.request;
  if (old.rows !== blanked.rows || JSON.stringify(old.columns) !== JSON.stringify(blanked.columns)) return false;
  return (await countDifferences(old, blanked, job)) === 0 && !(await hasValuesLeft(session, blanked, job));
}

function countDifferences(old: Staged, blanked: Staged, { request, cells }: BlankJob): Promise<number> {
  const named = namedRowsSql(cells, 'was');
  const differences = old.columns.map((name) => {
    const [was, is] = [`was.${identifier(name)}`, `blanked.${identifier(name)}`];
    const isChanged = `(was._malformed is null and ${was} is distinct from ${is})`;
    // Spaces may be all that keeps a bad record's quotes as bad as they were.
    const isFilled = `if(was._malformed is null, ${is}, trim(${is})) <> ''`;
    return named.has(name) ? `if(${named.get(name)}, ${isFilled}, ${isChanged})` : isChanged;
  });
  return request.session.count(`select count(*)
from ${old.table} as was positional join ${blanked.table} as blanked
where was._source_row <> blanked._source_row
  or ${verdictSql('was')} is distinct from ${verdictSql('blanked')}
  or ${differences.join('\n  or ')}`);
}

/** A reason without the parts that quote or measure the record. */
function verdictSql(alias: string): string {
  return `regexp_replace(${alias}._malformed, '"[^"]*"|: .*|\\d+', '', 'gs')`;
}

async function hasValuesLeft(session: Session, { table, columns }: Staged, { scrubber }: BlankJob): Promise<boolean> {
  const texts = identifiers(['_raw_text', ...columns]);
  for await (const { rows } of session.stream(`select ${texts} from ${table} where _malformed is not null`)) {
    // A short value may be found in a record's own syntax, such as a key.
    if (rows.some((row) => row.some((text) => text !== null && scrubber.long.finds(text)))) return true;
  }
  return false;
}
