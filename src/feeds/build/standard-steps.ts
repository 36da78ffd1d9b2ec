import type { Branches, StandardNode } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import { DELIVERED } from '../../compile/slots.js';
import { type Column, SqlError } from '../../core/session.js';
import { identifiers, literal, subquery } from '../../core/sql.js';
import { NodeFailure } from '../../nodes/results.js';
import { locatingErrors } from '../../nodes/sql-errors.js';
import { tuple } from '../../store/state/insert.js';
import type { ColumnFormats } from '../../store/state/outcomes.js';
import { formatsSql, type Read } from '../../store/state/outcomes.js';
import type { Batch } from '../../store/table-writer.js';
import { sourceColumns } from '../compile/bronze.js';
import { CARRIED_COLUMNS, carriedColumns } from '../compile/transform.js';
import type { Corrections } from '../decided/corrections.js';
import type { FeedDecisions } from '../decided/feed-decisions.js';
import { render } from '../macros.js';
import type { EarlierDeliveries } from './earlier-deliveries.js';
import type { LayerContext } from './layer.js';

export type ReadWithFormats = Read & { readonly formats: ColumnFormats };

export type StandardContext = LayerContext & { readonly earlier: EarlierDeliveries; readonly decided: FeedDecisions };

export interface StepsInput {
  readonly bronzeRows: string;
  readonly reads: readonly ReadWithFormats[];
  readonly corrections: Corrections;
  /** The columns that take the plain branch of the template. */
  readonly plain?: readonly string[];
}

/** A feed's standard SQL, pointed at a few deliveries that have the same columns. */
export class StandardSteps {
  readonly #substitutes: Record<string, string>;
  readonly #reads: readonly ReadWithFormats[];
  readonly #branches: Branches;
  #steps?: string;

  constructor(
    private readonly node: StandardNode,
    private readonly context: StandardContext,
    { bronzeRows, reads, corrections, plain }: StepsInput,
  ) {
    this.#reads = reads;
    this.#branches = { plain, corrected: corrections.columns, erased: context.decided.erased };
    const columns = identifiers([
      ...(reads[0]?.columns ?? []),
      ...CARRIED_COLUMNS,
      '_entity_code',
      '_region',
      '_document_type',
    ]);
    const ids = reads.map(({ delivery }) => delivery.id);
    const { ranks, holders } = context.earlier;
    const file = (id: number, formats: ColumnFormats = {}, repeated = 0): string =>
      tuple([{ sql: `cast(${id} as bigint)` }, formatsSql(formats), repeated, ranks.of(id)]);
    const files = [
      ...reads.map(({ delivery, formats, repeated }) => file(delivery.id, formats, repeated)),
      ...[...holders].filter((id) => !ids.includes(id)).map((id) => file(id)),
    ];
    this.#substitutes = {
      [node.bronze]: `(select ${columns} from ${subquery(bronzeRows)} where _delivery_id in (${ids}))`,
      'ops.files': `(select *, ${literal(node.feed.name)} as feed, 0 as rows_loaded from (values ${files}) as files (delivery_id, spelling, rows_repeated, delivery_rank))`,
      'ops.corrections': corrections.table,
    };
  }

  /** The bronze rows that the SQL sees, as a from-item. */
  get bronze(): string {
    return this.#substitutes[this.node.bronze] ?? '';
  }

  /** The same, with their corrected values. */
  get records(): string {
    return this.#resolve(this.node.recordsSql(this.#branches));
  }

  /** From now on the SQL sees only the records that are not in this batch. */
  async keepUnwritten({ sql }: Batch): Promise<void> {
    // A file that grew is a batch of its own.
    const fresh = `(from ${this.bronze} where _source_row > ${this.#reads[0]?.repeated ?? 0})`;
    const { session } = this.context;
    const position = '_delivery_id * 10000000000 + _source_row';
    const missing =
      sql &&
      (await session.stage(
        render(this.context, 'feed_standard_unwritten', { delivered: fresh, written: subquery(sql), position }),
      ));
    this.#substitutes[this.node.bronze] = await session.stage(
      `from ${fresh}${missing ? ` semi join ${missing} on _position = ${position}` : ''}`,
    );
  }

  /** A query for one of the model's CTEs. */
  step(name: string): string {
    this.#steps ??= this.node.render('standard_steps', this.#branches);
    return this.#resolve(`${this.#steps}\nselect * from ${name}`);
  }

  /** Works out the rejected rows, once, and gives the table that holds them. */
  async stageRejected(): Promise<string> {
    const { node, context } = this;
    const { session, earlier } = context;
    // The engine that types the rows must be the one that judges them.
    let table = await session.stage(this.step('problems'), { toStore: node.rejectsFirst });
    const hasProblems = node.rejectSteps.length > 1 && (await session.count(`select count(*) from ${table}`)) > 0;
    for (const name of node.rejectSteps) {
      // Without a rejected row, now or earlier, no document needs holding back. Those steps are slow to plan.
      if (name !== 'problems' && (hasProblems || earlier.held.length > 0)) table = await session.stage(this.step(name));
      this.#substitutes[name] = table;
      if (name !== 'held') continue;
      if (hasProblems)
        earlier.addHeld(
          table,
          this.#reads.map(({ delivery }) => delivery.id),
        );
      if (earlier.held.length > 0)
        this.#substitutes[name] = `(${earlier.held.map((held) => `from ${held}`).join(' union all ')})`;
    }
    return table;
  }

  goodRows(): string {
    return this.#resolve(this.node.render('standard', this.#branches));
  }

  /** Binds transform.sql. Gives the columns that it makes, or why it cannot run on these deliveries. */
  async transformedColumns(): Promise<readonly Column[] | { readonly refusal: string }> {
    const { node, context } = this;
    const { file = node.file } = node.feed.transform ?? {};
    if (!node.transform) return [];
    const sql = resolveSql(node.transform.sql, node, context.compiled.graph);
    const columns = await locatingErrors(
      node,
      sql,
      () =>
        context.session.describe(`with ${DELIVERED} as ${this.bronze} from ${subquery(sql.text)}`).catch(absentColumn),
      file,
    );
    if ('refusal' in columns) return columns;

    const names = columns.map(({ name }) => name.toLowerCase());
    const carried = node.transform.reshaping ? ['_delivery_id', '_source_row'] : carriedColumns(node.feed);
    if (carried.some((name) => !names.includes(name))) {
      throw new NodeFailure(
        `${file} must keep ${carried.join(', ')} from {{input}}, so that every row is accounted for; "select *, …" does`,
      );
    }
    // DuckDB renames the second of two equal names, and the mapping would silently read the first.
    const required = sourceColumns(node.feed, { optional: false });
    const mapped = [...required, ...sourceColumns(node.feed, { optional: true })].map((name) => name.toLowerCase());
    const delivered = (await context.session.describe(`from ${this.bronze}`)).map(({ name }) => name.toLowerCase());
    const twice = mapped.find(
      (name) => names.includes(`${name}_1`) && !mapped.includes(`${name}_1`) && !delivered.includes(`${name}_1`),
    );
    if (twice)
      throw new NodeFailure(`${file} gives two columns named "${twice}"; write select * replace (… as ${twice})`);
    const missing = required.filter((name) => !names.includes(name.toLowerCase()));
    return missing.length > 0
      ? { refusal: `after transform.sql there is no column ${missing.map((name) => `"${name}"`).join(', ')}.` }
      : columns;
  }

  #resolve(text: string): string {
    return resolveSql({ text }, this.node, this.context.compiled.graph, this.#substitutes).text;
  }
}

/** A column that the transform misses is this file's lack. Any other mistake is the transform's. */
function absentColumn(error: unknown): { refusal: string } {
  const column = absentColumnOf(error);
  if (!column) throw error;
  return { refusal: `it has no column "${column}", which transform.sql reads.` };
}

export function absentColumnOf(error: unknown): string | undefined {
  if (!(error instanceof SqlError)) return undefined;
  return /(?:Referenced column|Column|a column named) "(.*?)"/.exec(error.message)?.[1];
}
