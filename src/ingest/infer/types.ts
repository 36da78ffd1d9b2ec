import { snakeCase } from '../../project/target-column.js';
import type { ColumnFacts } from './facts.js';

const IDENTIFIER = /(^|_)(id|uuid|no|nr|num|number|code|key|ref|reference|sku|ean|zip|postcode|phone|iban|account)$/;
const MONEY = /amount|price|total|cost|balance|fee|rate|tax|vat|revenue|debit|credit|salary|(^|_)(net|gross|sum)(_|$)/;
const DATED = /date|datum|dato|day|fecha/;
const MOSTLY = 0.8;
const MAX_PRECISION = 38;
const LONGEST_EXAMPLE = 40;

export interface Choice {
  readonly type: string;
  readonly dateOrder?: string;
  /** The decimal mark that the file shows for it. */
  readonly mark?: string;
  /** What the file leaves open. Such a column stays a string, so that nothing is guessed. */
  readonly doubt?: string;
}

export function isIdentifier(name: string): boolean {
  return IDENTIFIER.test(snakeCase(name));
}

/**
 * The narrowest type that reads every value of `column` exactly. Only in a file that is all text does one column
 * show how another spells its numbers.
 */
export function chooseType(column: ColumnFacts, all: readonly ColumnFacts[], isAllText: boolean): Choice {
  const { filled, name, hasLeadingZeros } = column;
  if (filled === 0) return undecided('has no values to tell its type by');
  const numbers = Math.max(column.numbers['.'].count, column.numbers[','].count);
  const dates = Math.max(column.dates.dmy, column.dates.mdy);
  if (dates === filled && (numbers < filled || DATED.test(snakeCase(name)))) return dateChoice(column, all);
  if (isIdentifier(name)) return { type: 'string' };
  if (column.booleans === filled && (numbers === 0 || /^(is|has)_/.test(snakeCase(name)))) return { type: 'boolean' };
  if (numbers === filled) return hasLeadingZeros ? { type: 'string' } : numberChoice(column, isAllText ? all : []);
  if (Math.max(numbers, dates) < filled * MOSTLY || (hasLeadingZeros && numbers > dates)) return { type: 'string' };
  const odd = column.oddity === null ? 'in more than one spelling' : `but also ${quoted(column.oddity)}`;
  return undecided(`has ${dates > numbers ? 'dates' : 'numbers'}, ${odd}. With a type, the odd rows are quarantined`);
}

function dateChoice(column: ColumnFacts, all: readonly ColumnFacts[]): Choice {
  const type = column.hasTimes ? 'timestamp' : 'date';
  if (column.orders.length === 0) return { type };
  const [order, other] = spellingsShown(column, all, (facts) => facts.orders, ['dmy', 'mdy']);
  if (order && !other && column.dates[order] === column.filled) return { type, dateOrder: order };
  return undecided(
    `${quoted(column.example)} could be in more than one order. Set target_type: ${type} and date_order`,
  );
}

function numberChoice(column: ColumnFacts, peers: readonly ColumnFacts[]): Choice {
  const shown = spellingsShown(column, peers, (facts) => facts.marks, ['.', ',']);
  const isPlain = column.marks.length === 0 || (shown.length === 0 && !column.marks.includes('unclear ,'));
  const mark = isPlain ? '.' : shown.length === 1 ? shown[0] : undefined;
  if (!mark || column.numbers[mark].count < column.filled) {
    return undecided(
      `${quoted(column.example)} could be read two ways. Set a number type, and csv_options.decimal_separator`,
    );
  }
  const { wholeDigits, decimals, hasExponent } = column.numbers[mark];
  const scale = Math.max(2, decimals);
  if (hasExponent) return { type: 'double', mark: shown[0] };
  if (decimals === 0 && !MONEY.test(snakeCase(column.name))) {
    // Longer whole numbers are card or account numbers rather than counts.
    return { type: wholeDigits > 15 ? 'string' : wholeDigits > 6 ? 'bigint' : 'integer' };
  }
  if (wholeDigits + scale > MAX_PRECISION) return undecided(`has numbers of more than ${MAX_PRECISION} digits`);
  return { type: `decimal(${wholeDigits + scale > 15 ? MAX_PRECISION : 18},${scale})`, mark: shown[0] };
}

/** The spellings that the column shows, or failing that, those that the file's other typed columns show. */
function spellingsShown<Spelling extends string>(
  column: ColumnFacts,
  all: readonly ColumnFacts[],
  evidence: (facts: ColumnFacts) => readonly string[],
  spellings: readonly Spelling[],
): Spelling[] {
  const shownBy = (columns: readonly ColumnFacts[]): Spelling[] =>
    spellings.filter((spelling) => columns.some((facts) => evidence(facts).includes(spelling)));
  const own = shownBy([column]);
  const typed = all.filter((facts) => facts.oddity === null && !facts.hasLeadingZeros && !isIdentifier(facts.name));
  return own.length > 0 ? own : shownBy(typed);
}

function undecided(doubt: string): Choice {
  return { type: 'string', doubt };
}

function quoted(value: string | null): string {
  return JSON.stringify(value?.slice(0, LONGEST_EXAMPLE));
}
