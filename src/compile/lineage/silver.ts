import type { FeedColumn } from '../../project/feed-columns.js';
import { MATCH_COLUMNS } from '../../project/matching-schema.js';
import type { SilverNode } from '../nodes.js';
import { ADDED, type ColumnLineage, described, type LineageContext, type NodeLineage } from './column.js';
import { columnOf, copyOf, derived, either, type Origin, unresolved } from './relation.js';

/** `names` are those of its compiled SQL. */
export function silverLineage(node: SilverNode, names: readonly string[], context: LineageContext): NodeLineage {
  const { part, feeds, key } = node;
  const belongs = ({ listPath, name }: FeedColumn): boolean =>
    part === 'line' ? listPath !== undefined || key.includes(name) : !listPath;
  const mapped = feeds.flatMap((feed) => feed.columns.filter(belongs).map((column) => ({ feed, column })));
  const fromStandard = (name: string): Origin =>
    either(
      mapped.flatMap(({ feed, column }) =>
        column.name === name ? copyOf(`standard.${feed.name}`, column.standardName) : [],
      ),
    );
  const columns: ColumnLineage[] = [...new Map(mapped.map(({ column }) => [column.name, column])).values()].map(
    (column) => ({ ...fromStandard(column.name), ...described(column), name: column.name }),
  );
  const [sequence = ''] = feeds[0]?.contract.cdc.sequence_by ?? [];
  const validity = (part === 'history' ? ['valid_from', 'valid_to'] : []).map((name) => ({
    ...derived([fromStandard(sequence)]),
    name,
    rule: `${sequence} of ${name === 'valid_from' ? 'this' : 'the next'} version`,
  }));
  const carried = (name: string): Origin =>
    either(feeds.flatMap((feed) => columnOf(context.table(`standard.${feed.name}`) ?? { columns: [] }, name) ?? []));
  const own = {
    columns: [...columns, ...validity, ...(part === 'header' ? matchedColumns(node, fromStandard, context) : [])],
  };
  return { columns: names.map((name) => columnOf(own, name) ?? { ...carried(name), name, rule: ADDED }) };
}

function matchedColumns(
  { matching: found }: SilverNode,
  own: (name: string) => Origin,
  context: LineageContext,
): ColumnLineage[] {
  if (!found) return [];
  const [matching, reference] = [found.settings, context.table(found.reference)];
  const looked = (name: string): Origin =>
    (reference && (columnOf(reference, name) ?? reference.others?.(name))) ??
    unresolved(`${matching.reference} has no column "${name}"`);
  const compared = [matching.name, ...matching.within].flatMap((pair) => [own(pair.source), looked(pair.reference)]);
  const rule = `matched by ${matching.name.source} against ${matching.reference}`;
  return [
    ...Object.entries(matching.output).map(([name, column]) => ({
      ...derived([looked(column), ...compared]),
      name,
      rule,
    })),
    ...MATCH_COLUMNS.map((name) => ({ ...derived(compared), name, rule })),
  ];
}
