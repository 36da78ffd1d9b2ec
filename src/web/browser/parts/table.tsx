import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Column } from '../../../core/session.js';
import type { Cell, Page } from '../../paging.js';
import { useApi } from '../api.js';
import { counted, grouped, isNumberType } from '../format.js';
import { type Params, withQuery } from '../router.js';
import { Loaded } from './basics.js';

/** A `text` column takes the spare width and wraps. */
export type Field<Row> = readonly [title: string, cell: (row: Row) => ComponentChildren, kind?: 'number' | 'text'];

interface TableProps<Row> {
  readonly rows: readonly Row[];
  readonly fields: readonly Field<Row>[];
  isChosen?(row: Row): boolean;
}

export function Table<Row>({ rows, fields, isChosen }: TableProps<Row>): VNode {
  return (
    <div class="scroller">
      <table>
        <thead>
          <tr>
            {fields.map(([title, , kind]) => (
              <th key={title} scope="col" class={kind}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={index} class={isChosen?.(row) ? 'chosen' : undefined}>
              {fields.map(([title, cell, kind]) => (
                <td key={title} class={kind} data-title={title}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** A value of the warehouse, as it is stored. An integer may be an id, so only decimals get separators. */
export function Value({ value, type = '' }: { value: Cell | undefined; type?: string }): VNode {
  if (value === null || value === undefined) return <span class="null">null</span>;
  if (type.startsWith('TIMESTAMP')) return <>{String(value).replace('T', ' ')}</>;
  return type.startsWith('DECIMAL') ? <span>{grouped(String(value))}</span> : <bdi>{String(value)}</bdi>;
}

export function fieldsOf(columns: readonly Column[]): Field<Readonly<Record<string, Cell>>>[] {
  return columns.map(({ name, type }) => [
    name,
    (row) => <Value value={row[name]} type={type} />,
    isNumberType(type) ? 'number' : undefined,
  ]);
}

interface PagedProps<Row> {
  readonly path: string;
  readonly params?: Params;
  readonly size?: number;
  readonly empty: ComponentChildren;
  readonly children: (rows: readonly Row[], columns: readonly Column[]) => ComponentChildren;
}

export function Paged<Row>(props: PagedProps<Row>): VNode {
  // Another filter starts again from the first page.
  return <Pages key={withQuery(props.path, props.params)} {...props} />;
}

function Pages<Row>({ path, params, size = 50, empty, children }: PagedProps<Row>): VNode {
  const [cursors, setCursors] = useState<readonly string[]>([]);
  const asked = useApi<Page<Row>>(withQuery(path, { ...params, limit: String(size), after: cursors.at(-1) }));
  // The page before stays until the next is here, so the buttons keep their focus.
  const [last] = useState<{ data?: Page<Row>; before: number }>({ before: 0 });
  if (asked.data) Object.assign(last, { data: asked.data, before: cursors.length * size });
  const { data, before } = last;
  return (
    <Loaded answer={{ data, error: asked.error }}>
      {({ rows, columns, total, next }) => (
        <>
          {rows.length > 0 ? children(rows, columns) : empty}
          {(before > 0 || next !== null) && (
            <footer class="pager">
              <span>
                {grouped(before + 1)}–{grouped(before + rows.length)} of {counted(total, 'row')}
              </span>
              <button type="button" disabled={before === 0} onClick={() => setCursors(cursors.slice(0, -1))}>
                Previous
              </button>
              <button
                type="button"
                disabled={next === null}
                onClick={() => next && asked.data && setCursors([...cursors, next])}
              >
                Next
              </button>
            </footer>
          )}
        </>
      )}
    </Loaded>
  );
}
