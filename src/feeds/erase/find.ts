import type { BronzeNode, StandardNode } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import { SqlError } from '../../core/session.js';
import { identifier, literal, subquery } from '../../core/sql.js';
import type { NodeContext } from '../../nodes/context.js';
import { type Decision, inForce, isAboutRow } from '../../store/decisions/decision.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { formatsSql } from '../../store/state/outcomes.js';
import { absentColumnOf } from '../build/standard-steps.js';
import { erasedColumns, isErasedSql } from '../compile/personal.js';
import { CARRIED_COLUMNS } from '../compile/transform.js';
import { isNoRecord } from '../compile/whole-documents.js';
import { type Corrections, correctedCells, stageCorrections } from '../decided/corrections.js';
import { type BronzeFile, locateRows } from '../decided/rows.js';
import { render } from '../macros.js';

/** One feed, and what is to be erased from it. */
export interface Erasing {
  readonly node: StandardNode;
  readonly bronze: BronzeNode;
  readonly keys: readonly (readonly string[])[];
  /** The delivered columns to blank, in lower case. */
  readonly sources: ReadonlySet<string>;
}

/** What one delivery has of the erased records. */
export interface Found {
  /** By row, the columns that are not empty yet. */
  readonly cells: ReadonlyMap<number, readonly string[]>;
  /** As delivered, typed and corrected. */
  readonly values: readonly string[];
  /** The parts of those records' malformed rows, in which no column can be trusted. */
  readonly fragments: readonly string[];
  /** The decisions about those rows. */
  readonly decisions: readonly Decision[];
  readonly hasMalformed: boolean;
}

interface ErasedRow {
  readonly row: number;
  /** Of a malformed record. */
  readonly raw: string | null;
  /** A section line or a total, whose cells cannot be emptied by name. */
  readonly is_no_record: boolean;
  readonly cells: readonly (string | null)[];
  readonly typed: readonly (string | null)[];
}

/** The feed's typed rows, made by its own SQL from `rows`, which have bronze's columns. */
export function typedRowsSql(
  { node }: Erasing,
  rows: string,
  corrections: Corrections,
  { compiled }: NodeContext,
): string {
  const usual = formatsSql(
    Object.fromEntries(
      node.formatted.map(({ name, kind, declared }) => [name, declared ?? (kind === 'date' ? 'dmy' : '.')]),
    ),
  );
  const text = `${node.render('standard_steps', { corrected: corrections.columns })}\nselect * from computed`;
  return resolveSql({ text }, node, compiled.graph, {
    [node.bronze]: subquery(rows),
    'ops.corrections': corrections.table,
    'ops.files': `(
      select ${literal(node.feed.name)} as feed, id as delivery_id, id as delivery_rank, 0 as rows_repeated, 0 as rows_loaded,
        map_concat(${usual.sql}, coalesce(spelling, ${usual.sql})) as spelling
      from ledger.deliveries left join ledger.loads on delivery_id = id)`,
  }).text;
}

/** The delivered columns that a feed makes something of. */
export function columnsRead({ feed, knownColumns }: BronzeNode): string[] {
  return knownColumns.filter((name) => !feed.contract.schema.ignore_columns.includes(name));
}

export function isErasedRowSql({ node, keys }: Erasing): string {
  return isErasedSql(node.feed.contract.cdc.key.map(identifier), keys);
}

/** `file` has the delivered columns, `_malformed`, `_raw_text` and `_source_row`. Undefined when the feed's SQL fails on it. */
export async function findErased(
  erasing: Erasing,
  delivery: Delivery,
  file: BronzeFile,
  context: NodeContext,
): Promise<Found | undefined> {
  const { session } = context;
  const { feed } = erasing.node;
  const decided = context.decisions.filter(isAboutRow).filter((one) => one.delivery_id === delivery.id);
  const located = await locateRows(session, file, decided);
  const standing = inForce(context.decisions, 'correct').flatMap((one) => {
    const place = located.get(one);
    return place ? [[one, place] as const] : [];
  });
  const corrections = await stageCorrections(session, feed.name, correctedCells(file, standing));
  const rows = await erasedRows(erasing, { delivery, file, corrections }, context);
  if (!rows) return undefined;

  const numbers = new Set(rows.map(({ row }) => row));
  const decisions = decided.filter((one) => numbers.has(located.get(one)?.row ?? 0));
  const isPersonal = (name: string): boolean => erasing.sources.has(name.toLowerCase());
  const decidedValues = decisions.flatMap((one) =>
    [...Object.entries(one.delivered), ...Object.entries(one.kind === 'correct' ? one.detail.set : {})].flatMap(
      ([name, value]) => (isPersonal(name) ? value : []),
    ),
  );
  const defaults = feed.columns.map(({ mapping }) => mapping.default);
  const [cells, values] = [new Map<number, string[]>(), new Set(decidedValues)];
  const known = columnsRead(erasing.bronze);
  for (const row of rows.filter(({ raw }) => raw === null)) {
    const filled = file.columns.flatMap((name, index) => (row.cells[index] ? { name, value: row.cells[index] } : []));
    const own = filled.filter(({ name }) => isPersonal(name)).map(({ value }) => value.trim());
    // A column that nothing reads may repeat a value, as the JSON text of a whole object does.
    const repeats = (value: string): boolean =>
      own.some((other) => other.length >= SHORTEST_REPEATED && value.includes(other));
    const blanked = filled.filter(({ name, value }) => isPersonal(name) || (!known.includes(name) && repeats(value)));
    if (blanked.length === 0) continue;
    if (!row.is_no_record)
      cells.set(
        row.row,
        blanked.map(({ name }) => name),
      );
    // Under fill_down, a typed value may be that of the person above.
    const typed = feed.source.document.csv_options.fill_down?.length ? [] : row.typed;
    for (const value of [...own, ...typed]) if (value && !defaults.includes(value)) values.add(value);
  }
  const kept = [...erasing.keys.flat(), ...file.columns, ...erasing.bronze.knownColumns];
  return {
    cells,
    values: [...values].filter((value) => value !== ''),
    fragments: rows.flatMap(({ raw }) => fragmentsOf(raw ?? '', kept)),
    decisions,
    hasMalformed: (await session.count(`select count(_malformed) from ${subquery(file.sql)}`)) > 0,
  };
}

interface Searched {
  readonly delivery: Delivery;
  readonly file: BronzeFile;
  readonly corrections: Corrections;
}

/** A refused file may lack columns that the SQL reads. They are taken as empty, one by one as it asks for them. */
async function erasedRows(
  erasing: Erasing,
  searched: Searched,
  context: NodeContext,
): Promise<ErasedRow[] | undefined> {
  const { feed } = erasing.node;
  const { file, corrections } = searched;
  const lacking: string[] = [];
  for (;;) {
    const typed = typedRowsSql(erasing, asBronze(erasing, searched, lacking), corrections, context);
    const sql = render(context, 'feed_erase_rows', {
      records: subquery(file.sql),
      typed: subquery(typed),
      columns: file.columns.map(identifier),
      personal: erasedColumns(feed).map(({ standardName }) => identifier(standardName)),
      is_erased: isErasedRowSql(erasing),
      is_no_record: isNoRecord('_malformed'),
      first_key: identifier(feed.contract.cdc.key[0] ?? ''),
      first_parts: erasing.keys.map(([first]) => first),
    });
    try {
      return await context.session.rows<ErasedRow>(sql);
    } catch (error) {
      if (error instanceof SqlError && error.kind === 'data') return undefined;
      const column = absentColumnOf(error);
      if (column === undefined) throw error;
      if (lacking.includes(column)) return undefined;
      lacking.push(column);
    }
  }
}

const SHORTEST_REPEATED = 4;
const FIGURE = /^[-+(]?\d{1,6}([.,]\d+)*\)?$|^\d{1,4}([-./]\d{1,4}){2}([ T][\d:.]+Z?)?$|^(null|true|false)$/i;

/** Everything in a malformed record but its key, the names of columns, and what looks like an amount or a date. */
function fragmentsOf(raw: string, kept: readonly string[]): string[] {
  const names = new Set(kept.flatMap((name) => [name, ...name.split(/\W+/)]).map((name) => name.toLowerCase()));
  return raw
    .split(/[,;|\t\r\n{}[\]<>"]+|\s{2,}/)
    .map((part) => part.trim())
    .filter((part) => /[\p{L}\p{N}]/u.test(part) && !FIGURE.test(part) && !names.has(part.toLowerCase()));
}

/** Adds what standard's SQL reads beside the file's own columns. */
function asBronze({ node: { feed } }: Erasing, { delivery, file }: Searched, lacking: readonly string[]): string {
  const { columns, sql } = file;
  const added: Readonly<Record<string, string>> = {
    _delivery_id: `cast(${delivery.id} as bigint)`,
    _source_file: literal(delivery.file),
    _file_date: `cast(${literal(delivery.file_date)} as date)`,
    _processing_date: 'current_date',
    _raw_record_hash: "''",
    _bronze_ingestion_time: 'cast(null as timestamp)',
    _entity_code: literal(feed.contract.entity_code),
    _region: literal(feed.contract.region),
    _document_type: literal(feed.contract.document_type),
  };
  const list = [
    ...columns.map(identifier),
    ...CARRIED_COLUMNS.filter((name) => !(name in added)),
    ...lacking.map((name) => `cast(null as varchar) as ${identifier(name)}`),
    ...Object.entries(added).map(([name, value]) => `${value} as ${name}`),
  ];
  return `select ${list.join(', ')} from ${subquery(sql)}`;
}
