import type { CompileContext } from '../../compile/context.js';
import type { Branches } from '../../compile/nodes.js';
import { slot } from '../../compile/slots.js';
import { indent } from '../../compile/sql-text.js';
import { identifier, literal } from '../../core/sql.js';
import { fold } from '../../formats/columns.js';
import { deliveredNames } from '../../project/contract-schema.js';
import type { Feed } from '../../project/feeds.js';
import { type Decision, inForce } from '../../store/decisions/decision.js';
import { erasedColumns, erasedKeys, isErasedSql } from './personal.js';
import { constantSql } from './typing.js';

/** What standard reads as `bronze`. A project's older copy of the steps gets the corrections this way too. */
export function correctedSql(feed: Feed, { corrected = [] }: Branches, { renderer }: CompileContext): string {
  const records = slot(`bronze.${feed.name}`);
  if (corrected.length === 0) return records;
  const { text } = renderer.macro('standard_corrected', {
    records,
    corrections: slot('ops.corrections'),
    feed_name: literal(feed.name),
    corrected: corrected.map((name) => ({ name: identifier(name), text: literal(name) })),
  });
  return `(\n${indent(text, 8)}\n    )`;
}

/** An erased record's personal values are blank in raw. This keeps a `fill_down` from giving it someone else's. */
export function finalColumns(feed: Feed, erased: Branches['erased'] = []): string[] {
  const blanked = erased.length > 0 ? erasedColumns(feed) : [];
  return feed.columns.map((column) => {
    const name = identifier(column.standardName);
    if (!blanked.includes(column)) return name;
    const { default: fallback, target_type } = column.mapping;
    const blank = typeof fallback === 'string' ? constantSql(fallback, target_type) : 'null';
    return `case when ${isErasedSql(feed.contract.cdc.key.map(identifier), erased)} then ${blank} else ${name} end as ${name}`;
  });
}

/** Undefined when no decision changes the feed's SQL. */
export function decidedBranches(feed: Feed, decisions: readonly Decision[]): Branches | undefined {
  const written = inForce(decisions, 'correct').flatMap((one) =>
    one.feed === feed.name ? Object.keys(one.detail.set) : [],
  );
  const namesOfColumns = feed.contract.mappings.map(deliveredNames);
  const inBronze = (name: string): string =>
    namesOfColumns.find((names) => names.some((other) => fold(other) === fold(name)))?.[0] ?? name;
  const corrected = [...new Set([...new Set(written)].map(inBronze))];
  const erased = erasedKeys(feed, decisions);
  return corrected.length + erased.length > 0 ? { corrected, erased } : undefined;
}
