import { plural } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { identifier, identifiers, literal, subquery } from '../../core/sql.js';
import type { Feed } from '../../project/feeds.js';
import { hasEvents, keptColumns, UNSENT } from '../compile/change-events.js';
import { breaksRule } from '../compile/checks.js';
import { hasNestedLines } from '../compile/record-number.js';
import { hasLines } from '../compile/whole-documents.js';
import { describeRow } from './source-lines.js';

/** What deserves a look in rows that loaded. */
export async function warningsAbout(session: Session, feed: Feed, rows: string): Promise<string[]> {
  return [
    ...(await brokenRules(session, feed, rows)),
    ...(await disagreeingLines(session, feed, rows)),
    ...(await floatKeys(session, feed, rows)),
    ...(await neverSent(session, feed, rows)),
  ];
}

/** Debezium turns a change of key into a new row, and then a large value that it did not send has no stored one. */
async function neverSent(session: Session, feed: Feed, rows: string): Promise<string[]> {
  if (keptColumns(feed).length === 0) return [];
  const count = await session.count(`select count(*) from ${subquery(rows)} where _is_partial and _op in ('c', 'r')`);
  const advice = `in place of a large value. Give the table REPLICA IDENTITY FULL.`;
  return count > 0 ? [`${plural(count, 'new row has', 'new rows have')} ${UNSENT} ${advice}`] : [];
}

/** A program that takes ids for numbers writes 1001 as 1001.0, which would load as a second document. */
async function floatKeys(session: Session, feed: Feed, rows: string): Promise<string[]> {
  const { columns, contract } = feed;
  const keys = columns.filter(
    ({ standardName, mapping }) => contract.cdc.key.includes(standardName) && mapping.target_type.kind === 'string',
  );
  const warnings: string[] = [];
  for (const key of keys.map(({ standardName }) => identifier(standardName))) {
    const [found] = await session.rows<{ id: number; file: string; position: number; value: string }>(`
      select _delivery_id as id, _source_file as file, _source_row as position, ${key} as value from ${subquery(rows)}
      where case when suffix(${key}, '.0') then regexp_full_match(${key}, '\\d+\\.0') end limit 1`);
    if (found)
      warnings.push(
        `${found.file}: the key ${found.value} is not the same as ${found.value.slice(0, -2)}, in ${await describeRow(session, feed, found.id, found.position)}. If it should be, mend it in transform.sql.`,
      );
  }
  return warnings;
}

async function brokenRules(session: Session, feed: Feed, rows: string): Promise<string[]> {
  const warnings: string[] = [];
  for (const rule of feed.contract.rules.filter(({ on_fail }) => on_fail === 'warn')) {
    const files = await session.rows<{ id: number; file: string; count: number; first: number }>(`
      select _delivery_id as id, _source_file as file, count(*) as count, min(_source_row) as first
      from (select *, ${breaksRule(rule, feed)} as _is_broken from ${subquery(rows)})
      where _is_broken${hasEvents(feed) ? " and _op not in ('d', 't')" : ''}
      group by _delivery_id, _source_file order by _delivery_id`);
    for (const { id, file, count, first } of files) {
      const row = await describeRow(session, feed, id, first);
      warnings.push(`${file}: ${plural(count, 'row breaks', 'rows break')} the rule ${rule.name}, first ${row}`);
    }
  }
  return warnings;
}

/** Two versions of a document in one file would be taken as one, with the lines of both. This is how that shows. */
async function disagreeingLines(session: Session, feed: Feed, rows: string): Promise<string[]> {
  const { key, sequence_by } = feed.contract.cdc;
  const version = [...key, ...sequence_by];
  const header = feed.columns.filter(
    ({ listPath, mapping, name }) => !listPath && mapping.source_column !== undefined && !version.includes(name),
  );
  if (!hasLines(feed) || hasNestedLines(feed) || header.length === 0) return [];
  const differences = header.map(({ name, mapping }) => {
    const hash = `case when ${identifier(name)} is not null then hash(${identifier(name)}) end`;
    return `when min(${hash}) <> max(${hash}) then ${literal(mapping.source_column?.trim())}`;
  });
  const files = await session.rows<{ id: number; count: number; first: number; name: string }>(`
    select _delivery_id as id, count(*) as count, min(_first) as first, arg_min(_name, _first) as name
    from (
      select _delivery_id, min(_source_row) as _first, case ${differences.join(' ')} end as _name
      from ${subquery(rows)}
      group by _delivery_id, hash(${identifiers(version)})
    )
    where _name is not null
    group by id order by id`);
  const warnings: string[] = [];
  for (const { id, count, first, name } of files) {
    const [{ file } = { file: '' }] = await session.rows<{ file: string }>(
      `select file from ledger.deliveries where id = ${id}`,
    );
    const row = await describeRow(session, feed, id, first);
    warnings.push(
      `${file}: the lines of ${plural(count, 'document')} disagree on a header column, first at ${row}, in "${name}"; ` +
        'the last line was used. If they are different versions, set cdc.sequence_by, or their lines add up.',
    );
  }
  return warnings;
}
