import type { Column } from '../../core/session.js';
import { identifier } from '../../core/sql.js';
import { isNumeric } from '../../store/rows.js';

// Which columns are amounts, and which give their currency, can only be told from names and types.

const setOf = (words: string): ReadonlySet<string> => new Set(words.split(/\s+/));

/** A name that ends in one of these says what the number is, and its sum means nothing. */
const NOT_SUMMED = setOf(`id key no nr num number code year quarter month week day days hour age version rank
  sequence index rate price ratio factor share margin score lat latitude lon longitude`);
/** Nor does it with one of these anywhere in the name. */
const NEVER_SUMMED = setOf('avg average mean median min max stddev pct percent percentage per unit running cumulative');
/** Most whole numbers are ids, parts of dates or counts, so one is summed only with such a word. */
const SUMMED = setOf('amount amt total sum net gross tax revenue balance cost debit credit cents quantity qty');
const PERIOD = /\b(this|last|prior|previous|current|next|\d+) (year|quarter|month|week|days?)\b/;
const LINE_PRICE = /\b(total|ext|extended|line) price\b/;
const CURRENCY = setOf('currency ccy');
/** The endings of a currency's column, best first. */
const FORMS = ['code', 'iso', '', 'name', 'id'];
const OWN_CURRENCY = setOf('usd eur gbp chf jpy cny cad aud nzd sek nok dkk pln czk huf inr brl mxn zar sgd hkd');

function wordsOf(name: string): string[] {
  return (
    name
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? []
  );
}

export function isFloat({ type }: Column): boolean {
  return type === 'DOUBLE' || type === 'FLOAT';
}

export function isAmount(column: Column): boolean {
  const words = wordsOf(column.name);
  if (!isNumeric(column) || words.some((word) => NEVER_SUMMED.has(word))) return false;
  // `amount_last_year` is an amount, and `tax_year` is not.
  const last =
    words
      .join(' ')
      .replace(PERIOD, '')
      .split(' ')
      .findLast((word) => word && !OWN_CURRENCY.has(word)) ?? '';
  if (NOT_SUMMED.has(last) && !LINE_PRICE.test(words.join(' '))) return false;
  return !column.type.includes('INT') || words.some((word) => SUMMED.has(word));
}

/** The currency that a name such as `revenue_eur` gives. */
export function currencyInName({ name }: Column): string | undefined {
  const last = wordsOf(name).at(-1) ?? '';
  return OWN_CURRENCY.has(last) ? last.toUpperCase() : undefined;
}

/** The SQL for an amount's currency. With several, as `from_currency` and `to_currency`, the one that its name shares. */
export function currencySql(columns: readonly Column[], amount = ''): string | undefined {
  const found = columns.flatMap((column) => {
    const words = wordsOf(column.name);
    const at = words.findIndex((word) => CURRENCY.has(word));
    const isLabel = /^(VARCHAR|ENUM)/.test(column.type) || (column.type.includes('INT') && !isAmount(column));
    if (at < 0 || !isLabel) return [];
    const form = at === words.length - 1 ? '' : (words.at(-1) ?? '');
    const role = words.filter((word) => !CURRENCY.has(word) && ![...FORMS, 'internal', 'external'].includes(word));
    return {
      name: column.name,
      role: role.join(' '),
      rank: FORMS.includes(form) ? FORMS.indexOf(form) : FORMS.indexOf(''),
    };
  });
  const roles = [...new Set(found.map(({ role }) => role))].sort();
  const named = roles.filter((role) => role !== '' && role.split(' ').every((word) => wordsOf(amount).includes(word)));
  // A feed that has no code may still have a name.
  const labels = (named.length > 0 ? named : roles).map((own) => {
    const forms = found.filter(({ role }) => role === own).sort((one, other) => one.rank - other.rank);
    return `coalesce(${forms.map(({ name }) => `cast(${identifier(name)} as varchar)`).join(', ')})`;
  });
  return labels.length > 1 ? labels.map((label) => `coalesce(${label}, '?')`).join(" || '/' || ") : labels[0];
}
