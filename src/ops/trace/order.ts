import type { CompiledProject } from '../../compile/compiled.js';
import type { SilverNode } from '../../compile/nodes.js';
import { codeOnly, wordsIn } from '../../compile/sql-text.js';
import type { Session } from '../../core/session.js';
import { hasEvents } from '../../feeds/compile/change-events.js';
import { RECORD_NUMBER } from '../../formats/expected-columns.js';

/** One step of the order in which silver ranks the versions of a document. */
export interface Term {
  /** Its value, without the direction. */
  readonly sql: string;
  readonly kind: 'event' | 'log' | 'sequence' | 'delivery' | 'record' | 'line' | 'row';
  /** The `sequence_by` column, or else the SQL. */
  readonly name: string;
}

export interface VersionOrder {
  readonly orderBy: string;
  readonly terms: readonly Term[];
  /** Silver's own CTEs that make `ranked` from `unranked`. */
  readonly ranked: string;
  /** For a document of change events: silver's own SQL over a CTE named `events`. */
  readonly events?: Readonly<Record<'placed' | 'truncates' | 'before_truncate', string>>;
}

const KINDS: Readonly<Record<string, Term['kind']>> = {
  _op: 'event',
  _log_position: 'log',
  _delivery_id: 'delivery',
  _delivery_rank: 'delivery',
  [RECORD_NUMBER]: 'record',
  _row_id: 'row',
};

/** Reads the order from the template that silver itself is compiled from, so the two cannot differ. */
export async function versionOrder(
  node: SilverNode,
  { renderer }: CompiledProject,
  session: Session,
): Promise<VersionOrder> {
  const values = { ...node.template, is_ranked: true, rows: 'unranked', files: await rankedFiles(session) };
  const render = (name: string): string => renderer.macro(`silver_${name}`, values).text;
  const ranked = render('ranked');
  const orderBy = render('newest_first');
  const sequence = node.feeds.flatMap(({ contract }) => contract.cdc.sequence_by);
  const terms = splitTerms(orderBy).map((term): Term => {
    const sql = term.replace(/(\s+(asc|desc))?(\s+nulls\s+(first|last))?$/i, '');
    if (/ is not null\)::integer$/.test(sql)) return { sql, kind: 'line', name: sql };
    const words = wordsIn(codeOnly(sql));
    const kind = words.map((word) => KINDS[word]).find(Boolean) ?? 'sequence';
    return { sql, kind, name: words.findLast((word) => sequence.includes(word)) ?? sql };
  });
  if (!node.feeds.some(hasEvents)) return { orderBy, terms, ranked };
  return {
    orderBy,
    terms,
    ranked,
    events: { placed: render('placed'), truncates: render('truncates'), before_truncate: render('before_truncate') },
  };
}

/** Until the first run after an upgrade, readers see what the release before published. */
async function rankedFiles(session: Session): Promise<string> {
  const hasRanks = (await session.describe('from ops.files')).some(({ name }) => name === 'delivery_rank');
  return hasRanks ? 'ops.files' : '(select *, delivery_id as delivery_rank, null as ranked_by from ops.files)';
}

function splitTerms(orderBy: string): string[] {
  const text = orderBy.replace(/^\s*--.*\n/gm, '');
  const code = codeOnly(text).replace(/"[^"]*"/g, (name) => '_'.repeat(name.length));
  const cuts = [-1];
  let depth = 0;
  for (const { 0: mark, index } of code.matchAll(/[(),[\]]/g)) {
    if (mark !== ',') depth += '(['.includes(mark) ? 1 : -1;
    else if (depth === 0) cuts.push(index);
  }
  return cuts.map((cut, index) => text.slice(cut + 1, cuts[index + 1]).trim());
}
