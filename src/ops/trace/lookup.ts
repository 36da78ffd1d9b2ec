import type { SilverNode } from '../../compile/nodes.js';
import { sqlType } from '../../feeds/compile/typing.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import { typedLiteral } from '../../store/typed-literal.js';

export interface TraceQuery {
  /** One value, or each part of a composite key. */
  readonly id: readonly string[];
  readonly document?: string;
  readonly entity?: string;
  /** For a document without a key. */
  readonly column?: string;
}

/** How to find an id in one document. */
export interface Lookup {
  readonly node: SilverNode;
  /** With the entity, these tell one record from another. */
  readonly key: readonly FeedColumn[];
  readonly entity?: string;
  /** The condition, given the SQL for each column's value. */
  where(sqlOf: (column: FeedColumn) => string): string;
}

export function distinctColumns({ feeds }: SilverNode, part: 'header' | 'line'): FeedColumn[] {
  const columns = feeds.flatMap((feed) => feed.columns).filter(({ listPath }) => !listPath === (part === 'header'));
  return [...new Map(columns.map((column) => [column.standardName, column])).values()];
}

/** Undefined when the query cannot mean a record of this document. */
export function lookupIn(node: SilverNode, { id, entity, column }: TraceQuery): Lookup | undefined {
  const header = distinctColumns(node, 'header');
  const cdc = node.feeds[0]?.contract.cdc;
  const declared = cdc?.key ?? [];
  const fallback =
    header.find(({ name }) => name === 'external_id') ?? header.find(({ mapping }) => mapping.source_column);
  const names = column && cdc?.mode !== 'latest' ? [column] : declared.length > 0 ? declared : [fallback?.name];
  const key = names.flatMap((name) => header.find((other) => other.name === name) ?? []);
  const searched = column ? key.filter(({ name }) => name === column) : key;
  const entities = node.feeds.map(({ contract }) => contract.entity_code);
  const stored =
    entity === undefined ? undefined : entities.find((code) => code?.toLowerCase() === entity.toLowerCase());
  if (searched.length === 0 || (id.length > 1 && id.length !== searched.length)) return undefined;
  if (entity !== undefined && stored === undefined) return undefined;
  return {
    node,
    key,
    entity: stored,
    // One value of a composite key may be any part of it.
    where: (sqlOf) =>
      `(${searched
        .map(
          (part, index) =>
            `${sqlOf(part)} = ${typedLiteral(id[index] ?? id[0] ?? '', sqlType(part.mapping.target_type))}`,
        )
        .join(id.length > 1 ? ' and ' : ' or ')})`,
  };
}
