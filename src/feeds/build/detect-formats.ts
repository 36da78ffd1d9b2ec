import type { FormattedColumn, StandardNode } from '../../compile/nodes.js';
import { groupBy } from '../../core/collections.js';
import type { Column, Session } from '../../core/session.js';
import { identifier, subquery } from '../../core/sql.js';
import { formatOf } from '../../formats/registry.js';
import type { Read, Refused } from '../../store/state/outcomes.js';
import { render } from '../macros.js';
import type { ReadWithFormats, StandardContext, StandardSteps } from './standard-steps.js';
import { type Decision, type Examined, examineFormats, type FormatRequest, topicFor } from './value-formats.js';

export interface Detected {
  readonly judged: readonly (ReadWithFormats | Refused)[];
  /** The columns that are written plainly in all of them. */
  readonly plain: readonly string[];
  readonly warnings: readonly string[];
  /** Absent when a transform cannot run on them. */
  readonly examined?: Examined;
  /** Looks at the same deliveries as other steps read them. */
  look?(steps: StandardSteps, isThorough?: boolean): Promise<Look>;
}

/** Finds the decimal marks and date orders of deliveries that are given in rank order. */
export async function detectFormats(
  node: StandardNode,
  reads: readonly Read[],
  steps: StandardSteps,
  context: StandardContext,
): Promise<Detected> {
  const { session, earlier } = context;
  const transformed = await steps.transformedColumns();
  if ('refusal' in transformed)
    return { judged: reads.map(({ delivery }) => ({ delivery, ...transformed })), plain: [], warnings: [] };
  const ids = reads.map(({ delivery }) => delivery.id);
  const look = (own: StandardSteps, isThorough = false): Promise<Look> =>
    lookAt(node, own, { transformed, isThorough, earlier: earlier.formatsBefore(ids.at(-1) ?? 0) }, context);
  const { plain, request, examined } = await look(steps);

  // Plain numbers need no look to be read, but the feed must learn once that they have a decimal point.
  const known = earlier.formatsBefore(ids[0] ?? 0);
  const unseen = node.formatted.filter(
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
    // What an earlier release stored is still judged alone, so that an upgrade changes no figure.
    const alone = examined.decide(id);
    if (isReadOtherwise(alone, followed))
      warnings.push(
        `${file} is still read with a decimal point, though files before it have commas. If that is wrong, set csv_options.decimal_separator.`,
      );
    return { ...read, ...alone };
  });
  return { judged, plain: stillPlain(plain, judged), warnings, examined, look };
}

/** In a file with decimal commas, 1.234 only looks plain. */
export function stillPlain(plain: readonly string[], judged: Detected['judged']): string[] {
  return plain.filter((name) => !judged.some((read) => 'formats' in read && read.formats[name] === ','));
}

export interface Look {
  readonly plain: readonly string[];
  readonly request: FormatRequest & { readonly examined: readonly FormattedColumn[] };
  readonly examined: Examined;
}

/** `isThorough` also counts the values that are written plainly. */
async function lookAt(
  node: StandardNode,
  steps: StandardSteps,
  { transformed, earlier, isThorough }: { transformed: readonly Column[]; earlier: string[]; isThorough: boolean },
  context: StandardContext,
): Promise<Look> {
  const { session } = context;
  const untrimmed = steps.step(node.untrimmedStep);
  const plain = isThorough ? [] : await plainColumns(node, untrimmed, context);
  const request = {
    sql: steps.step('trimmed'),
    columns: node.formatted,
    examined: isThorough ? node.formatted : await needsExamining(session, untrimmed, node.formatted, plain, earlier),
    isMachineWritten: (column: FormattedColumn) => isMachineWritten(node, column, transformed),
  };
  return {
    plain,
    request,
    examined: await examineFormats(session, request, (name, values) => render(context, name, values)),
  };
}

/** The columns whose values are all written plainly. */
async function plainColumns({ plainChecks }: StandardNode, sql: string, context: StandardContext): Promise<string[]> {
  if (plainChecks.length === 0) return [];
  const values = { rows: subquery(sql), conditions: plainChecks.map(({ isPlain }) => isPlain) };
  const others = await context.session.rows<{ index: number }>(render(context, 'feed_standard_plain_columns', values));
  return plainChecks.filter((_, index) => !others.some((other) => other.index === index)).map(({ name }) => name);
}

/**
 * One quick look at untrimmed text. Numbers without a comma or a second point, and ISO dates, can be read in only one
 * way, and most files have nothing else. One other value makes all columns of its kind count, since they can settle it.
 */
async function needsExamining(
  session: Session,
  sql: string,
  columns: readonly FormattedColumn[],
  plain: readonly string[],
  earlier: readonly string[],
): Promise<FormattedColumn[]> {
  const examined: FormattedColumn[] = [];
  for (const [kind, own] of groupBy(columns, (column) => column.kind)) {
    // After a decimal comma, 1.200 only looks plain.
    if (kind === 'number' && earlier.some((format) => format.endsWith('=,'))) {
      examined.push(...own);
      continue;
    }
    const unsettled = own.filter(({ name, declared }) => declared === ',' || !plain.includes(name));
    if (unsettled.length === 0) continue;
    const isOther = unsettled.map(({ sourceColumn, declared }) => {
      const text = `cast(${identifier(sourceColumn)} as varchar)`;
      if (kind === 'date') return `(${text} <> '' and ${text} not like '____-__-__%')`;
      return declared === ',' ? 'true' : `contains(${text}, ',') or ${text} like '%.%.%'`;
    });
    if (await session.count(`select 1 from ${subquery(sql)} where ${isOther.join(' or ')} limit 1`))
      examined.push(...own);
  }
  return examined;
}

function isReadOtherwise(alone: Decision, followed: Decision): boolean {
  if (!('formats' in alone)) return false;
  return (
    !('formats' in followed) ||
    Object.entries(followed.formats).some(([name, mark]) => mark === ',' && alone.formats[name] === '.')
  );
}

/** Most often the first row of the first delivery settles it. */
async function firstWithPoint(
  session: Session,
  sql: string,
  columns: readonly FormattedColumn[],
  [first, ...others]: readonly number[],
): Promise<number | undefined> {
  const shows = columns.map(({ textColumn }) => `parse.number_evidence(${textColumn}) = '.'`);
  const rows = `from ${subquery(sql)} where _malformed is null and (${shows.join(' or ')})`;
  if (await session.count(`select 1 ${rows} and _delivery_id = ${first} limit 1`)) return first;
  if (others.length === 0) return undefined;
  const found = await session.rows<{ id: number }>(`select distinct _delivery_id as id ${rows}`);
  return others.find((other) => found.some(({ id }) => id === other));
}

export function isMachineWritten(
  { feed }: StandardNode,
  { sourceColumn }: FormattedColumn,
  transformed: readonly Column[],
): boolean {
  const isTyped = transformed.some(
    ({ name, type }) => name.toLowerCase() === sourceColumn.toLowerCase() && type !== 'VARCHAR',
  );
  return isTyped || !formatOf(feed.source.document.format).isAllText;
}
