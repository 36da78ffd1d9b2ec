import type { StandardNode } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import { plural } from '../../core/diagnostics.js';
import { type Session, unlessWrong } from '../../core/session.js';
import { identifiers, literal, relation, subquery } from '../../core/sql.js';
import { formatsWithCorrections } from '../../feeds/build/corrected-formats.js';
import { isMachineWritten } from '../../feeds/build/detect-formats.js';
import { examineFormats, type Decision as Formats } from '../../feeds/build/value-formats.js';
import { ruleReason } from '../../feeds/compile/checks.js';
import { erasedKeys } from '../../feeds/compile/personal.js';
import { type Corrections, correctedCells, emptied, stageCorrections } from '../../feeds/decided/corrections.js';
import { numbered } from '../../feeds/decided/rows.js';
import type { Correction, DecisionOf } from '../../store/decisions/decision.js';
import { type ColumnFormats, formatsSql } from '../../store/state/outcomes.js';
import { rejectCause } from '../trace/explain.js';
import type { Facts } from './decide.js';
import type { DeliveredRows } from './delivered-rows.js';
import type { KnownFile, KnownFiles } from './files.js';
import type { OpenReject } from './rejects.js';

// Runs the feed's own standard SQL over published bronze, so that a person hears at once whether a value passes.

interface Trying {
  readonly file: KnownFile;
  /** The file's corrections that are recorded already. */
  readonly earlier: readonly DecisionOf<'correct'>[];
  readonly corrections: readonly Correction[];
  readonly delivered: DeliveredRows;
}

export interface Trial {
  /** Why the corrections would have a file refused that has loaded. */
  readonly refusal?: string;
  /** By row, why it would be rejected. Absent when that cannot be told. */
  readonly problems?: ReadonlyMap<number, string>;
  readonly warnings: readonly string[];
}

/** Beyond this, the formats of a file's other rows are taken as they were found. */
const MOST_ROWS_EXAMINED = 100_000;

export async function tryCorrections(trying: Trying, files: KnownFiles, facts: Facts): Promise<Trial> {
  const { file, corrections, delivered } = trying;
  const node = files.nodeOf(file);
  const unread = [
    ...new Set(corrections.flatMap(({ detail }) => (detail.is_whole ? [] : Object.keys(detail.set)))),
  ].filter((name) => !delivered.bronze.knownColumns.includes(name));
  const warnings = [
    ...unread.map((name) => `the contract does not read "${name}", so only a later mapping would see it`),
    ...((await unlessWrong(outranked(files.session, node, trying))) ?? []),
  ];
  return { ...(await unlessWrong(judge(node, trying, files.session, facts))), warnings };
}

async function judge(
  node: StandardNode,
  trying: Trying,
  session: Session,
  facts: Facts,
): Promise<Omit<Trial, 'warnings'>> {
  const { file, earlier, corrections, delivered } = trying;
  const { feed } = node;
  const all = [...earlier, ...corrections.map((one, index) => ({ ...one, id: 1e15 + index }) as DecisionOf<'correct'>)];
  const set = correctedCells(
    { node: delivered.bronze, columns: delivered.columns },
    all.map((one) => [one, { row: one.source_row, recordRows: [one.source_row] }]),
  );
  const cells = await stageCorrections(session, feed.name, set);
  const own = numbered(corrections.map(({ source_row }) => source_row));
  const step = (name: string, some: Corrections, formats: ColumnFormats, where: string): string => {
    const steps = node.render('standard_steps', {
      corrected: some.columns,
      erased: erasedKeys(feed, facts.decisions),
    });
    return resolveSql({ text: `${steps}\nselect * from ${name}` }, node, facts.compiled.graph, {
      [node.bronze]: `(from ${relation(node.bronze)} where _delivery_id = ${file.delivery_id} and ${where})`,
      'ops.corrections': some.table,
      'ops.files': `(select ${literal(feed.name)} as feed, ${file.delivery_id} as delivery_id, ${formatsSql(formats).sql} as spelling,
        0 as rows_repeated, 0 as rows_loaded, 0 as delivery_rank)`,
    }).text;
  };

  const isSmall = (file.rows_read ?? 0) <= MOST_ROWS_EXAMINED;
  const examine = (some: Corrections): ReturnType<typeof examineFormats> =>
    examineFormats(session, {
      sql: step('trimmed', some, {}, 'true'),
      columns: node.formatted,
      isMachineWritten: (column) => isMachineWritten(node, column, []),
    });
  const stored: Formats = file.rows_loaded === null ? { refusal: file.message ?? '' } : { formats: file.formats };
  const decision = isSmall
    ? await formatsWithCorrections(file.delivery_id, node.formatted, [], {
        delivered: stored,
        corrected: await examine(cells),
        rest: () => examine(emptied(cells)),
      })
    : stored;
  const wouldBeRefused = (cause: string): Omit<Trial, 'warnings'> =>
    file.rows_loaded === null ? {} : { refusal: `${file.file} would be refused with these values: ${cause}` };
  if (!('formats' in decision))
    return wouldBeRefused(
      `${decision.refusal.replace(/ Set .*/, '')} Write dates as 2025-01-31, and numbers without a thousands mark`,
    );

  const standsAlone = !node.looksAcrossRows && !feed.source.document.csv_options.fill_down?.length;
  const rejects = await session.rows<OpenReject>(`
    select _source_row as source_row, _problem.*
    from ${subquery(step('problems', cells, decision.formats, standsAlone ? own : 'true'))} where ${own}`);
  const fatal = feed.contract.rules.filter(({ on_fail }) => on_fail === 'fail').map(ruleReason);
  const failing = rejects.find(({ reason }) => fatal.includes(reason));
  return {
    ...(failing && wouldBeRefused(`row ${failing.source_row} ${failing.reason}`)),
    problems: new Map(rejects.map((reject) => [reject.source_row, rejectCause(reject)])),
  };
}

async function outranked(session: Session, node: StandardNode, { file, corrections }: Trying): Promise<string[]> {
  const { document, contract } = node.feed;
  if (file.status === 'superseded') return [`a later file has replaced ${file.file}, so silver does not change`];
  if (contract.cdc.mode !== 'latest') return [];
  const [found] = await session.rows<{ rows: number; later: string }>(`
    select count(*) as rows, min(standing._source_file) as later
    from (
      from ${relation(node.name)}
      where _delivery_id = ${file.delivery_id} and ${numbered(corrections.map(({ source_row }) => source_row))}
    ) as own
    join ${relation(`silver.${document}`)} as standing using (${identifiers(contract.cdc.key)})
    where standing._delivery_id <> own._delivery_id and standing._entity_code is not distinct from own._entity_code`);
  if (!found?.rows) return [];
  return [
    `silver has another version of ${plural(found.rows, 'corrected row')}, such as from ${found.later}. If that one is wrong, correct it there`,
  ];
}
