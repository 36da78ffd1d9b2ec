import type { Session } from '../../core/session.js';
import { identifier, relation } from '../../core/sql.js';
import { erasedKeys, isErasedSql } from '../../feeds/compile/personal.js';
import type { RunContext } from '../../nodes/context.js';
import type { Feed } from '../../project/feeds.js';
import { erasedValues } from '../../store/state/erasures.js';
import { opsSql } from '../../store/state/ops-sql.js';
import {
  ERASED,
  isFigure,
  mentionsSql,
  messagePatterns,
  patternsOf,
  type Scrub,
  scrubber,
  spellings,
  WORD,
} from './mentions.js';

/** The erased values, by how much each says about whose row it stands in. */
export interface Values {
  readonly all: readonly string[];
  /** No other record has one of these as a value. */
  readonly own: readonly string[];
  /** For each way of finding a value in a text: those that no other record's values have in them. */
  readonly loose: readonly string[];
  readonly strict: readonly string[];
}

export async function loadValues(session: Session, feeds: readonly Feed[], context: RunContext): Promise<Values> {
  const all = [...new Set(await erasedValues(session))].filter((value) => value.trim() !== '' && value !== ERASED);
  const others = feeds.flatMap((feed) => {
    const columns = context.staleness.records.get(`standard.${feed.name}`)?.columns?.map(({ name }) => name) ?? [];
    const { key } = feed.contract.cdc;
    if (!key.every((name) => columns.includes(name))) return [];
    const keys = erasedKeys(feed, context.decisions);
    return {
      table: relation(`standard.${feed.name}`),
      columns: columns.filter((name) => !name.startsWith('_') || name === '_entity_code').map(identifier),
      is_erased: keys.length > 0 ? isErasedSql(key.map(identifier), keys) : 'false',
    };
  });
  if (all.length === 0 || others.length === 0) return { all, own: all, loose: all, strict: all };
  const mentions = mentionsSql('cell', patternsOf(all, 'loose'), 'i');
  const rows = await session.rows<{ value: string } & Record<'own' | 'loose' | 'strict', boolean>>(
    opsSql('erase/ops_shared_values', { others, mentions, word: WORD }),
  );
  const shared = new Map(rows.map((row) => [row.value, row]));
  const unshared = (how: 'own' | 'loose' | 'strict'): string[] => all.filter((value) => !shared.get(value)?.[how]);
  return { all, own: unshared('own'), loose: unshared('loose'), strict: unshared('strict') };
}

/** Patterns for those values that can be nobody else's, wherever in a row's text they stand. Ignore case with them. */
export function tellingPatterns(
  { loose, strict }: Values,
  isWanted: (value: string) => boolean = () => true,
): string[] {
  const written = (values: readonly string[]): string[] =>
    values.filter((value) => value.length > 1 && !isFigure(value) && isWanted(value)).flatMap(spellings);
  const found = new Set(loose);
  return [
    ...patternsOf(written(loose), 'loose'),
    ...patternsOf(written(strict.filter((value) => !found.has(value))), 'strict'),
  ];
}

/** For messages and samples, in which a text may also be just the value. */
export function messageScrubber({ own }: Values): Scrub {
  const whole = new Set(own.filter((value) => !isFigure(value)));
  const scrub = scrubber(messagePatterns(own));
  return (text) => (whole.has(text) ? ERASED : scrub(text));
}
