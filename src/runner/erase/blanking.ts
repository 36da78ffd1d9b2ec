import { groupBy } from '../../core/collections.js';
import type { Column } from '../../core/session.js';
import { identifier, identifiers, literal, literals, sameValues, subquery } from '../../core/sql.js';
import { isErasedSql } from '../../feeds/compile/personal.js';
import { opsSql } from '../../store/state/ops-sql.js';
import { isNested, type Owner, type PersonalColumn } from './columns.js';
import { isFigure, isNumber, mentionsSql, patternsOf, scrubbedSql, spellings } from './mentions.js';
import { tellingPatterns, type Values } from './values.js';

// A row is the erased person's by its key, or by a value that nobody else has. A value that others have too, such as a
// city, is blanked only in such a row.

export interface ErasedKey {
  readonly document: string;
  readonly entity?: string;
  readonly key: readonly string[];
  /** Another entity has a record with the same key. */
  readonly isAmbiguous: boolean;
}

export interface Erased {
  readonly keys: readonly ErasedKey[];
  readonly values: Values;
}

/** What a model's query gives now. */
export interface Present {
  readonly sql: string;
  readonly columns: readonly Column[];
  readonly key: readonly string[];
  readonly isSnapshot: boolean;
}

export interface Blanking {
  /** Every row, with a further column for each personal one. */
  readonly allSql: string;
  /** Those of them that change. */
  readonly changedSql: string;
  /** The select list that gives the table's columns from them, blanked. */
  readonly list: string;
}

/** A condition has every key or value in it, and many columns use the same. So each is written once, under a name. */
class Conditions {
  readonly #flags = new Map<string, string>();
  readonly #lists = new Map<string, string>();

  get values(): object {
    const entries = (named: Map<string, string>): object[] => Array.from(named, ([sql, name]) => ({ sql, name }));
    return { flags: entries(this.#flags), lists: entries(this.#lists) };
  }

  flag(sql: string): string {
    return /^\(?false\)?$/.test(sql) ? 'false' : named(this.#flags, '_is', sql);
  }

  isAmong(column: string, values: readonly string[]): string {
    if (values.length === 0) return 'false';
    return this.flag(`lower(${textOf(column)}) in (from ${named(this.#lists, '_values', literals(values))})`);
  }
}

function named(names: Map<string, string>, prefix: string, sql: string): string {
  const name = names.get(sql) ?? `${prefix}_${names.size}`;
  names.set(sql, name);
  return name;
}

/** Undefined when no column can be blanked. `rows` is a from-item. */
export function blanking(
  { rows, columns }: { rows: string; columns: readonly Column[] },
  personal: readonly PersonalColumn[],
  erased: Erased,
  present?: Present,
): Blanking | undefined {
  const isGiven = (name: string): boolean =>
    present?.columns.some((column) => column.name.toLowerCase() === name.toLowerCase()) ?? false;
  const conditions = new Conditions();
  const changing = personal
    .filter(({ kind }) => kind !== 'amount' && (kind !== 'stamp' || present?.isSnapshot))
    .map((column, index) => ({
      ...rulesOf(column, personal, erased, conditions),
      own: column.name,
      name: identifier(column.name),
      type: column.type,
      alias: `_erased_${index}`,
      // A nested value may hold amounts, which an incremental model has kept as they were.
      takes_present: isGiven(column.name) && (present?.isSnapshot || !isNested(column)),
    }));
  if (changing.length === 0) return undefined;
  // A row that has passed to another record since must not get that record's values.
  const same = [...(present?.key ?? []), ...personal.flatMap(({ owners }) => owners.flatMap(({ key = [] }) => key))];
  const on = [sameValues([...new Set(same)].filter(isGiven), 'stored', 'present')];
  if (present?.isSnapshot) on.push('stored.dbt_valid_to is null');
  const aliases = new Map(changing.map(({ own, alias }) => [own, alias]));
  const render = (is_every_row: boolean): string =>
    opsSql('erase/ops_blanked_rows', {
      ...conditions.values,
      rows,
      is_every_row,
      columns: changing,
      present: present ? { rows: subquery(present.sql), key: identifiers(present.key), on: on.join(' and ') } : false,
    });
  return {
    allSql: render(true),
    changedSql: render(false),
    list: columns.map(({ name }) => `${aliases.get(name) ?? identifier(name)} as ${identifier(name)}`).join(', '),
  };
}

/** When a cell is erased as a whole or only in part, and what it becomes. All are SQL. */
type Rules = Record<'is_whole' | 'is_part' | 'blank' | 'scrubbed', string>;

function rulesOf(column: PersonalColumn, all: readonly PersonalColumn[], erased: Erased, is: Conditions): Rules {
  const { values } = erased;
  const { kind, owners, name, type } = column;
  const [cell, text] = [`stored.${identifier(name)}`, textOf(name)];
  const isTheirs = anyOf(owners.map((owner) => isOwnedSql(owner, erased, is)));
  const hasKey = anyOf(owners.map((owner) => is.flag(hasKeySql(owner, erased.keys))));
  if (kind === 'stamp') return { is_whole: isTheirs, is_part: 'false', blank: cell, scrubbed: cell };
  if (kind === 'copy') {
    const byValue = owners.every((owner) => isKeyEnough(owner, erased.keys))
      ? []
      : [`${hasKey} and ${is.isAmong(name, values.all)}`, is.isAmong(name, values.own)];
    const is_whole = anyOf([isTheirs, ...byValue]);
    return { is_whole, is_part: 'false', blank: 'null', scrubbed: cell };
  }

  // No value can be found in a hash.
  if (name === '_raw_record_hash') return { is_whole: isTheirs, is_part: 'false', blank: 'null', scrubbed: cell };
  const anywhere = patternsOf(
    values.all.filter((value) => value.length > 1 && !isNumber(value)).flatMap(spellings),
    'loose',
  );
  // One word may be a place or a product. Where the table has a key, that has to agree.
  const isEnough = (value: string): boolean =>
    owners.every(({ key }) => !key) || (value.length >= 6 && /[@\s\d]/.test(value));
  const telling = tellingPatterns(values, isEnough);
  const tellingValues = values.own.filter((value) => !isFigure(value) && isEnough(value));
  const unknown = all.filter((other) => other.kind === 'unknown' && kind === 'unknown');
  const isLikely = anyOf([isTheirs, hasKey, ...unknown.map((other) => is.isAmong(other.name, tellingValues))]);
  const without = (patterns: readonly string[]): string =>
    scrubbedSql(text, patterns, { flags: 'i', mark: isNested(column) && type !== 'JSON' ? 'erased' : undefined });
  const scrubbed = `try_cast(if(${isLikely}, ${without(anywhere)}, ${without(telling)}) as ${type})`;
  const is_part = `if(${isLikely}, ${mentionsSql(text, anywhere, 'i')}, ${is.flag(mentionsSql(text, telling, 'i'))})`;
  // Its other fields may be amounts, so only the values leave it.
  if (isNested(column)) return { is_whole: isTheirs, is_part, blank: scrubbed, scrubbed };
  const is_whole = anyOf([
    isTheirs,
    `${isLikely} and ${is.isAmong(name, values.all)}`,
    is.isAmong(name, tellingValues),
  ]);
  return { is_whole, is_part, blank: 'null', scrubbed };
}

/** A condition for the rows that are certainly an erased record's. */
function isOwnedSql(owner: Owner, { keys, values }: Erased, is: Conditions): string {
  const byValue = isKeyEnough(owner, keys) ? [] : owner.copies.map((name) => is.isAmong(name, values.own));
  return anyOf([is.flag(hasSureKeySql(owner, keys)), ...byValue]);
}

export function hasSureKeySql(owner: Owner, keys: readonly ErasedKey[]): string {
  return hasKeySql(
    owner,
    keys.filter(({ isAmbiguous }) => owner.isSure && (owner.entity !== undefined || !isAmbiguous)),
  );
}

function isKeyEnough({ document, entity, isSure }: Owner, keys: readonly ErasedKey[]): boolean {
  return isSure && (entity !== undefined || !keys.some((one) => one.document === document && one.isAmbiguous));
}

function hasKeySql({ document, key, entity }: Owner, keys: readonly ErasedKey[]): string {
  if (!key) return 'false';
  const byEntity = groupBy(
    keys.filter((one) => one.document === document),
    (one) => (entity === undefined ? undefined : one.entity),
  );
  const stored = (name: string): string => `stored.${identifier(name)}`;
  return anyOf(
    Array.from(byEntity, ([code, own]) => {
      const hasKey = isErasedSql(
        key.map(stored),
        own.map((one) => one.key),
      );
      return code === undefined ? hasKey : `${stored(entity ?? '')} = ${literal(code)} and ${hasKey}`;
    }),
  );
}

function textOf(column: string): string {
  return `cast(stored.${identifier(column)} as varchar)`;
}

function anyOf(conditions: readonly string[]): string {
  const possible = [...new Set(conditions)].filter((condition) => condition !== 'false');
  return possible.length > 0 ? `coalesce(${possible.join(' or ')}, false)` : 'false';
}
