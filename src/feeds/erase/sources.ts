import type { LineageContext } from '../../compile/lineage/column.js';
import { nodeLineage, queriesOf } from '../../compile/lineage/nodes.js';
import { parseQueries } from '../../compile/lineage/parse.js';
import { columnOf, copyOf, opaque } from '../../compile/lineage/relation.js';
import type { StandardNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import { lastingColumns, personalColumns, personalSources } from '../compile/personal.js';

export interface PersonalSources {
  /** The delivered columns to blank, in lower case. */
  readonly names: ReadonlySet<string>;
  /** The personal columns whose delivered values stay in raw and bronze. */
  readonly unreached: readonly string[];
}

/** Follows the personal columns back to the file's own, through the feed's transform if it has one. */
export async function deliveredPersonal(node: StandardNode, session: Session): Promise<PersonalSources> {
  const { feed, bronze } = node;
  if (!node.transform) return { names: personalSources(feed), unreached: [] };
  const tree = await parseQueries(session, queriesOf(node));
  const context: LineageContext = {
    tree,
    table: (name) =>
      name.toLowerCase() === bronze.toLowerCase()
        ? { columns: [], others: (column) => copyOf(bronze, column) }
        : opaque('it is looked up'),
  };
  const lineage = nodeLineage(node, context) ?? { columns: [] };
  const read = ({ standardName }: FeedColumn): string[] =>
    (columnOf(lineage, standardName)?.inputs ?? []).flatMap((input) =>
      input.node === bronze ? input.column.toLowerCase() : [],
    );
  // Where the SQL cannot be followed, a column most likely has the name that it was delivered under.
  const sourcesOf = (column: FeedColumn): string[] =>
    read(column).length > 0 ? read(column) : [column.mapping.source_column?.trim().toLowerCase() ?? []].flat();
  const lasting = new Set(lastingColumns(feed).flatMap(sourcesOf));
  const own = (column: FeedColumn): string[] => sourcesOf(column).filter((name) => !lasting.has(name));
  const personal = personalColumns(feed);
  return {
    names: new Set(personal.flatMap(own)),
    unreached: personal.filter((column) => own(column).length === 0).map(({ name }) => name),
  };
}
