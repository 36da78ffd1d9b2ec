import type { Shortcut, SpelledColumn, StandardNode } from '../../compile/nodes.js';
import { groupBy } from '../../core/collections.js';
import type { Column, Session } from '../../core/session.js';
import { identifier, literal, subquery } from '../../core/sql.js';
import { formatOf } from '../../formats/registry.js';
import type { Read, Refused } from '../../store/state/outcomes.js';
import { type Decision, examineSpelling, needsExamining, plainColumns, topicFor } from './spelling.js';
import type { Spelt, StandardContext, StandardSteps } from './standard-steps.js';

export interface Judgement {
  readonly judged: readonly (Spelt | Refused)[];
  /** The shortcuts that all their values allow. */
  readonly plain: readonly Shortcut[];
  readonly warnings: readonly string[];
}

/** Finds the decimal marks and date orders of deliveries that are given in rank order. */
export async function decideSpelling(
  node: StandardNode,
  reads: readonly Read[],
  steps: StandardSteps,
  { session, earlier }: StandardContext,
): Promise<Judgement> {
  const transformed = await steps.transformedColumns();
  if ('refusal' in transformed)
    return { judged: reads.map(({ delivery }) => ({ delivery, ...transformed })), plain: [], warnings: [] };
  const ids = reads.map(({ delivery }) => delivery.id);
  const untrimmed = steps.step(node.untrimmedStep);
  const plain = await plainColumns(session, untrimmed, node.shortcuts);
  const request = {
    sql: steps.step('trimmed'),
    columns: node.spelled,
    examined: await needsExamining(session, untrimmed, node.spelled, plain, earlier.formatsBefore(ids.at(-1) ?? 0)),
    isMachineWritten: (column: SpelledColumn) => isMachineWritten(node, column, transformed),
  };
  const examined = await examineSpelling(session, request);

  // Plain numbers need no look to be read, but the feed must learn once that they have a decimal point.
  const known = earlier.formatsBefore(ids[0] ?? 0);
  const unseen = node.spelled.filter(
    (column) => column.kind === 'number' && !column.declared && !request.examined.includes(column),
  );
  const points: [number, string][] = [];
  for (const [format, columns] of groupBy(unseen, (column) => `${topicFor(column, request)}=.`)) {
    const id = known.includes(format) ? undefined : await firstWithPoint(session, request.sql, columns, ids);
    if (id !== undefined) points.push([id, format]);
  }

  const warnings: string[] = [];
  const judged = reads.map((read) => {
    const { id, file, ranked_by } = read.delivery;
    const followed = examined.decide(id, earlier.formatsBefore(id));
    earlier.addFormats(id, [
      ...examined.formatsOf(id),
      ...points.flatMap(([first, format]) => (first === id ? format : [])),
    ]);
    if (ranked_by) return { ...read, ...followed };
    // An upgrade moves no number, so what an earlier release stored is still judged alone.
    const alone = examined.decide(id);
    if (isReadOtherwise(alone, followed))
      warnings.push(
        `${file} is still read with a decimal point, though files before it have commas. If that is wrong, set csv_options.decimal_separator.`,
      );
    return { ...read, ...alone };
  });
  // In a file with decimal commas, 1.234 only looks plain.
  const hasCommas = (name: string): boolean => judged.some((read) => 'spelling' in read && read.spelling[name] === ',');
  return { judged, plain: plain.filter(({ name }) => !hasCommas(name)), warnings };
}

/**
 * Names a file whose 1.200 was read with a point for want of any sign, once the feed turns out to write commas. It is not
 * read again, since one file from another program would then change a whole history. Ask once these are committed.
 */
export async function assumedPointWarnings(
  node: StandardNode,
  loaded: readonly number[],
  { session, store, earlier }: StandardContext,
): Promise<string[]> {
  const { ranks, firstCommaRank: comma = 0 } = earlier;
  if (!loaded.some((id) => ranks.of(id) <= comma)) return [];
  const loads = await session.rows<{ id: number }>(
    `select delivery_id as id from ledger.loads where feed = ${literal(node.feed.name)} and rows_loaded > 0 order by id`,
  );
  const ids = loads.map(({ id }) => id).filter((id) => ranks.of(id) < comma);
  const rows = ids[0] && (await store.tables.rowsOfDeliveries(session, node.bronze, ids[0], ids.at(-1) ?? 0));
  if (!rows) return [];
  const delivered = (await session.describe(rows)).map(({ name }) => name);
  for (const { kind, declared, sourceColumn } of node.spelled) {
    if (kind !== 'number' || declared || !delivered.includes(sourceColumn)) continue;
    const text = `parse.text(${identifier(sourceColumn)})`;
    const [found] = await session.rows<{ file: string; value: string }>(`
      select _source_file as file, ${text} as value from ${subquery(rows)}
      where _delivery_id in (${ids}) and parse.number_evidence(${text}) = 'unclear .'
      order by _delivery_id, _source_row limit 1`);
    if (found)
      return [
        `${found.file}: "${sourceColumn}" ${found.value} was read with a decimal point, but the first file to show a decimal mark has a comma. If that point marks thousands, set csv_options.decimal_separator to "," in source.yaml`,
      ];
  }
  return [];
}

function isReadOtherwise(alone: Decision, followed: Decision): boolean {
  if (!('spelling' in alone)) return false;
  return (
    !('spelling' in followed) ||
    Object.entries(followed.spelling).some(([name, mark]) => mark === ',' && alone.spelling[name] === '.')
  );
}

/** Most often the first row of the first delivery settles it. */
async function firstWithPoint(
  session: Session,
  sql: string,
  columns: readonly SpelledColumn[],
  [first, ...others]: readonly number[],
): Promise<number | undefined> {
  const shows = columns.map(({ textColumn }) => `parse.number_evidence(${textColumn}) = '.'`);
  const rows = `from ${subquery(sql)} where _malformed is null and (${shows.join(' or ')})`;
  if (await session.count(`select 1 ${rows} and _delivery_id = ${first} limit 1`)) return first;
  if (others.length === 0) return undefined;
  const found = await session.rows<{ id: number }>(`select distinct _delivery_id as id ${rows}`);
  return others.find((other) => found.some(({ id }) => id === other));
}

function isMachineWritten(
  { feed }: StandardNode,
  { sourceColumn }: SpelledColumn,
  transformed: readonly Column[],
): boolean {
  const isTyped = transformed.some(
    ({ name, type }) => name.toLowerCase() === sourceColumn.toLowerCase() && type !== 'VARCHAR',
  );
  return isTyped || !formatOf(feed.source.document.format).isAllText;
}
