import { groupBy } from '../../core/collections.js';
import type { Problems } from '../../core/diagnostics.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import { type Feed, namePart } from '../../project/feeds.js';
import { hasEvents } from './change-events.js';
import { type DocumentMatching, documentMatching } from './matching.js';
import { reviewName } from './matching-review.js';
import { hasLines } from './whole-documents.js';

/** The feeds that merge into one silver table. */
export interface Document {
  /** The header table, such as `silver.billing_invoice`. */
  readonly name: string;
  readonly feeds: readonly [Feed, ...Feed[]];
  readonly key: readonly string[];
  readonly hasLines: boolean;
  readonly hasHistory: boolean;
  readonly matching?: DocumentMatching;
}

export function groupDocuments(feeds: readonly Feed[], problems: Problems): Document[] {
  return [...groupBy(feeds, ({ document }) => document)].map(([name, group]) => {
    const document = {
      name: `silver.${name}`,
      feeds: group,
      key: group[0].contract.cdc.key,
      hasLines: group.some(hasLines),
      hasHistory: group.some(({ contract }) => contract.cdc.history),
      matching: documentMatching(group, problems),
    };
    checkTypes(group, problems);
    checkVersioning(document, problems);
    checkEvents(document, problems);
    return document;
  });
}

export function tablesOf({ name, hasLines, hasHistory, matching }: Document): string[] {
  return [
    name,
    ...(hasLines ? [`${name}_line`] : []),
    ...(hasHistory ? [`${name}_history`] : []),
    ...(matching ? [reviewName(name)] : []),
  ];
}

function checkTypes(feeds: readonly Feed[], problems: Problems): void {
  const first = new Map<string, FeedColumn>();
  for (const column of feeds.flatMap(({ columns }) => columns)) {
    const id = `${column.listPath ? 'line' : 'header'} ${column.name}`;
    const other = first.get(id) ?? column;
    first.set(id, other);
    const [here, there] = [column.mapping.target_type.name, other.mapping.target_type.name];
    if (here !== there) {
      problems.add(
        column.at,
        `"${column.name}" is ${here} here but ${there} in ${other.at.file}:${other.at.line}; feeds of one document need the same type`,
      );
    }
  }
}

function checkEvents({ feeds, hasLines }: Document, problems: Problems): void {
  for (const feed of feeds.filter(hasEvents)) {
    const at = feed.inSource('document', 'format');
    if (feed.contract.cdc.mode !== 'latest')
      problems.add(at, `change events need cdc.mode latest; standard.${feed.name} has every one of them`);
    if (hasLines)
      problems.add(at, 'a change event is one row, so its document can have no lines; make them a feed of their own');
  }
}

function checkVersioning({ feeds, key, hasHistory }: Document, problems: Problems): void {
  const firstOfEntity = new Map<string, Feed>();
  for (const feed of feeds) {
    const { cdc, entity_code } = feed.contract;
    const { mode } = feeds[0].contract.cdc;
    if (cdc.mode !== mode)
      problems.add(feed.inContract('cdc', 'mode'), `cdc.mode must be ${mode}, as in ${feeds[0].inContract().file}`);
    else if (mode === 'latest' && cdc.key.join() !== key.join()) {
      problems.add(
        feed.inContract('cdc', 'key'),
        `cdc.key must be [${key.join(', ')}], as in ${feeds[0].inContract().file}`,
      );
    }
    const entity = namePart(entity_code ?? '');
    const sibling = firstOfEntity.get(entity) ?? feed;
    firstOfEntity.set(entity, sibling);
    if (sibling.contract.entity_code !== entity_code) {
      const message = `write the entity as "${sibling.contract.entity_code}", as in ${sibling.inContract().file}, or its documents would count twice`;
      problems.add(feed.inContract('entity_code'), message);
    }
    // Versions are compared within an entity, but a history has one valid_from column for all.
    const model = hasHistory ? feeds[0] : sibling;
    const expected = model.contract.cdc.sequence_by;
    if (mode === 'latest' && cdc.sequence_by.join() !== expected.join()) {
      const message = `cdc.sequence_by must be [${expected.join(', ')}], as in ${model.inContract().file}, so that versions can be compared`;
      problems.add(feed.inContract('cdc', 'sequence_by'), message);
    }
  }
}
