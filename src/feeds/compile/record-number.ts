import { wordsIn } from '../../compile/sql-text.js';
import { RECORD_NUMBER } from '../../formats/expected-columns.js';
import { formatOf } from '../../formats/registry.js';
import type { Feed } from '../../project/feeds.js';

/**
 * Whether a document's lines come as a list inside one record. Then each record is a whole version, and two records
 * with one key in a file must not have their lines added up.
 */
export function hasNestedLines({ source, columns, transform }: Feed): boolean {
  const delivered = [...columns.map(({ mapping }) => mapping.source_column ?? ''), ...wordsIn(transform?.text ?? '')];
  return (
    formatOf(source.document.format).isNested === true &&
    columns.some(({ listPath }) => listPath) &&
    delivered.some((name) => name.includes('[]'))
  );
}

/** The column, for a feed that has it. */
export function recordNumber(feed: Feed): string[] {
  return hasNestedLines(feed) ? [RECORD_NUMBER] : [];
}
