import { groupBy } from '../../core/collections.js';
import { identifier, parquetFile } from '../../core/sql.js';
import type { BlankJob } from '../blanking/job.js';
import { RECORD_NUMBER } from '../expected-columns.js';
import { elementsSql, type Field, fieldsOf } from './read.js';
import { rewriteParquet } from './write.js';

/** Where a row of the reading lies: a row of the file, from 0, and an element of its list, from 1. */
interface Place {
  readonly record: string;
  readonly element: string;
}

/** A value to make NULL, with the fields that lead to it from a column of the file. */
interface Target {
  readonly path: readonly Field[];
  readonly place: Place;
}

export async function blankParquet(job: BlankJob, target: string): Promise<void> {
  const leaves = await fieldsOf(job.request);
  const places = await placesOf(job, leaves);
  const targets = [...job.cells].flatMap(([row, names]) =>
    names.flatMap((name): Target[] => {
      const [leaf, place] = [leaves[job.columns.indexOf(name)], places.get(row)];
      return leaf && place && leaf.name !== RECORD_NUMBER ? [{ path: pathTo(leaf), place }] : [];
    }),
  );
  const changed = Array.from(
    groupBy(targets, ({ path }) => path[0]?.name ?? ''),
    ([name, own]) => [name, blankedSql(identifier(name), own, 0, false)] as const,
  );
  await rewriteParquet(job.request, new Map(changed), job.scrubber, target);
}

function pathTo(field: Field): Field[] {
  return field.parent ? [...pathTo(field.parent), field] : [field];
}

function isElement({ parent, key }: Field): boolean {
  return parent !== undefined && key === undefined;
}

/** The reader passes over rows without a value, and gives each element of a list a row. */
async function placesOf({ request, cells }: BlankJob, leaves: readonly Field[]): Promise<Map<number, Place>> {
  const places = new Map<number, Place>();
  if (cells.size === 0) return places;
  const list = leaves.flatMap(pathTo).find(isElement)?.parent;
  const elements = list ? elementsSql(list) : '[null]';
  const hasValue = leaves.map(({ name, sql }) => (name === RECORD_NUMBER ? 'true' : `delivered.${sql} is not null`));
  const sql = `select _row, _record, _element from (
  select row_number() over () as _row, _record, _element from (
    select *, file_row_number as _record, unnest(${elements}) as _list_element,
      generate_subscripts(${elements}, 1) as _element
    from ${parquetFile(request.path)}
  ) as delivered
  where ${hasValue.join(' or ')}
) where _row in (${[...cells.keys()].join(', ')})`;
  for await (const { rows } of request.session.stream(sql))
    for (const [row, record, element] of rows) places.set(Number(row), { record: `${record}`, element: `${element}` });
  return places;
}

/** `value` is the field at `depth` of every target's path. */
function blankedSql(value: string, targets: readonly Target[], depth: number, isInList: boolean): string {
  const whole = targets.filter(({ path }) => path.length === depth + 1);
  const inner = targets.filter(({ path }) => path.length > depth + 1);
  const byKey = groupBy(inner, ({ path }) => path[depth + 1]?.key);
  let sql = value;
  if (byKey.has(undefined))
    sql = `list_transform(${value}, lambda _item, _element: ${blankedSql('_item', inner, depth + 1, true)})`;
  else if (inner.length > 0) {
    const fields = Array.from(byKey, ([key = '', own]) => {
      const name = identifier(key);
      return `${name} := ${blankedSql(`(${value}).${name}`, own, depth + 1, isInList)}`;
    });
    sql = `case when ${value} is not null then struct_update(${value}, ${fields.join(', ')}) end`;
  }
  if (whole.length === 0) return sql;
  const keys = new Set(whole.map(({ place }) => (isInList ? `'${place.record}/${place.element}'` : place.record)));
  const key = isInList ? `file_row_number || '/' || _element` : 'file_row_number';
  return `case when ${key} not in (${[...keys].join(', ')}) then ${sql} end`;
}
