import type { StandardNode } from '../../compile/nodes.js';
import { identifier, subquery } from '../../core/sql.js';
import type { NodeContext } from '../../nodes/context.js';
import { sourceColumns } from '../compile/bronze.js';
import { isNoRecord } from '../compile/whole-documents.js';

interface InBronze {
  readonly id: number;
  readonly columns: readonly string[];
}

/** The rows that the later delivery shares with the earlier one of this id. */
interface Shared {
  readonly id: number;
  readonly rows: number;
}

/** Totals and notes at the end of a file are no records, and change as it grows. */
export interface SharedStart extends Shared {
  readonly has_all_earlier: boolean;
  readonly has_all_later: boolean;
}

const IS_RECORD = `not ${isNoRecord('_malformed')}`;

/**
 * Compares a delivery with earlier ones by their rows in bronze, and not by bytes, so that it also works for compressed
 * files, spreadsheets, and columns in another order.
 */
export class RowComparison {
  constructor(
    private readonly node: StandardNode,
    private readonly context: NodeContext,
    private readonly later: InBronze,
    private readonly earlier: readonly InBronze[],
  ) {}

  /** The rows with which both files start, the longest first. An earlier file without rows is left out. */
  async starts(): Promise<SharedStart[]> {
    return this.context.session.rows(`${await this.#bothSql()},
      compared as (
        select earlier._delivery_id as id,
          coalesce(min(earlier._source_row) filter (later._source_row is null) - 1, count(*)) as rows,
          coalesce(max(earlier._source_row) filter (earlier._is_record), 0) as last_record
        from earlier left join later on earlier._source_row = later._source_row and ${this.#isAlike()}
        group by all
      )
      select id, rows, rows >= last_record as has_all_earlier,
        rows >= (select coalesce(max(_source_row), 0) from later where _is_record) as has_all_later
      from compared order by rows desc, id`);
  }

  /** The last of the earlier files that has some of its records, wherever they stand. */
  async overlap(): Promise<Shared | undefined> {
    const [found] = await this.context.session.rows<Shared>(`${await this.#bothSql()}
      select _delivery_id as id, count(*) as rows
      from earlier semi join later on ${this.#isAlike()}
      where _is_record group by all order by id desc limit 1`);
    return found;
  }

  /** A column that only some have counts if the contract maps it, since its values would otherwise be lost. */
  #columns(): string[] {
    const present = this.earlier.map(({ columns }) => new Set(columns.map((name) => name.toLowerCase())));
    const shared = this.later.columns.filter((name) => present.every((own) => own.has(name.toLowerCase())));
    const names = [...shared, ...sourceColumns(this.node.feed, { optional: true })];
    return [...new Map(names.map((name) => [name.toLowerCase(), identifier(name)])).values()];
  }

  #isAlike(): string {
    const tests = this.#columns().map((name) => `coalesce(earlier.${name}, '') = coalesce(later.${name}, '')`);
    return tests.join(' and ') || 'false';
  }

  async #bothSql(): Promise<string> {
    return `with earlier as (${await this.#rowsSql(this.earlier)}), later as (${await this.#rowsSql([this.later])})`;
  }

  async #rowsSql(deliveries: readonly InBronze[]): Promise<string> {
    const { store, session } = this.context;
    const ids = deliveries.map(({ id }) => id);
    const rows = await store.tables.rowsOfDeliveries(session, this.node.bronze, Math.min(...ids), Math.max(...ids));
    const absent = [...this.#columns(), '_malformed'].map((name) => `cast(null as varchar) as ${name}`);
    return `
      select *, ${IS_RECORD} as _is_record
      from (
        select 0 as _delivery_id, 0 as _source_row, ${absent.join(', ')} where false
        ${rows ? `union all by name from ${subquery(rows)} where _delivery_id in (${ids})` : ''}
      )`;
  }
}
