import { formatOf } from '../../formats/registry.js';
import { isIdName, snakeCase } from '../../project/target-column.js';
import type { ColumnFacts } from './facts.js';

const MONEY =
  /amount|price|total|cost|balance|fee|rate|tax|vat|revenue|debit|credit|salary|deposit|withdrawal|betrag|umsatz|saldo|kontostand|solde|bedrag|belopp|beløb|beløp|montant|importe?$|importo|valor|kwota|částka|összeg|金额|金額|余额|(^|_)(net|gross|sum|summa|summe|amt|soll|haben)(_|$)/;
const MEASURE = /quantity|percent|qty|factor|price/;
const DATED = /date|datum|dato|day|fecha|(^|_)(data|dt)(_|$)|tag$|päivä|dátum|日|^column\d+$/;
const TIMED = /(^|_)(created|updated|timestamp|time|date|epoch|at|ts)(_|$)/;
/** From 2000 to 2030. */
const LIKELY_SECONDS = [946_684_800, 1_900_000_000] as const;
/** Codes such as F and NO are also words for true or false, so a column needs both of one language's. */
const BOOLEAN_PAIRS = 'yes/no y/n on/off ja/nein ja/nej ja/nei ja/nee sí/no oui/non'.split(' ');
const SURE_BOOLEAN = /^(true|false|wahr|falsch|sant|falskt?|vrai|faux|verdadero|falso)$/;
const MOSTLY = 0.8;
const MAX_PRECISION = 38;
const LONGEST_EXAMPLE = 40;

export interface Choice {
  readonly type: string;
  readonly dateOrder?: string;
  /** The decimal mark that the file shows for it. */
  readonly mark?: string;
  readonly sourceType?: string;
  /** What the file leaves open. Such a column stays a string, so that nothing is guessed. */
  readonly question?: string;
}

/** The narrowest type that reads every value of `column` exactly, and takes no meaning from it. */
export function chooseType(column: ColumnFacts, all: readonly ColumnFacts[], format: string): Choice {
  const { filled, range } = column;
  // In XML the last step of a path says what a value is.
  const name = snakeCase(format === 'xml' ? (column.name.split('.').at(-1) ?? '') : column.name);
  if (filled === 0) return format === 'xml' ? { type: 'string' } : undecided('has no values to tell its type by');
  const numbers = Math.max(column.numbers['.'].count, column.numbers[','].count);
  const dates = Math.max(column.dates.dmy, column.dates.mdy);
  const isMoney = MONEY.test(name);
  if (dates === filled && (numbers < filled || DATED.test(name))) return dateChoice(column, all);
  if (column.hasRoundedIds && !isMoney)
    return undecided('has ids that a spreadsheet rounded, such as 4.00012E+15. Ask for the file as it was exported');
  if (isIdName(column.name) && !(isMoney && column.allHaveDecimals)) return { type: 'string' };
  if (isBoolean(column, name)) return { type: 'boolean' };
  if (range && TIMED.test(name) && range[0] > LIKELY_SECONDS[0] && range[1] < LIKELY_SECONDS[1])
    return { type: 'timestamp', sourceType: 'epoch_seconds' };
  if (column.orders.includes('unclear day count') && /date|datum|dato/.test(name) && numbers === filled)
    return undecided("has a spreadsheet's day numbers. Format the column as dates, and save it again");
  const hasZeros = column.hasLeadingZeros && !(column.allHaveDecimals && (isMoney || column.shortest > 7));
  if (numbers === filled) {
    if (hasZeros)
      return isMoney
        ? undecided(
            'has leading zeros, and no decimal mark. If it is an amount, set a number type, and divide it if its decimals are implied',
          )
        : { type: 'string' };
    const choice = numberChoice(column, formatOf(format).isAllText ? all : [], isMoney);
    return format === 'xml' ? withRoom(choice, name) : choice;
  }
  // In a short file one odd value is a large share, so a name that says money counts too.
  const isMostlyTyped = Math.max(numbers, dates) >= filled * MOSTLY || (isMoney && numbers >= filled / 2);
  if ((!isMostlyTyped && column.oddity !== null) || (hasZeros && numbers > dates)) {
    // Such as 12.50 CR.
    const isAmount = isMoney && /^\D{0,6}\d[\d\s.,']*[.,]\d\d\D{0,6}$/.test(column.oddity ?? '');
    if (!isAmount) return { type: 'string' };
  }
  const odd = column.oddity === null ? 'in more than one format' : `but also ${quoted(column.oddity)}`;
  return undecided(`has ${dates > numbers ? 'dates' : 'numbers'}, ${odd}. With a type, the odd rows are quarantined`);
}

function isBoolean({ booleans, filled, truths, falsehoods }: ColumnFacts, name: string): boolean {
  if (booleans < filled) return false;
  const isPair = BOOLEAN_PAIRS.includes(`${truths}/${falsehoods}`);
  return isPair || /^(is|has)_/.test(name) || [...truths, ...falsehoods].every((word) => SURE_BOOLEAN.test(word));
}

/** One document shows little of the next: its 7 may be a 7.5 there, and its postal code have letters. */
function withRoom(choice: Choice, name: string): Choice {
  if (MEASURE.test(name) && /^(integer|decimal\(18,[23]\))$/.test(choice.type)) return { type: 'decimal(18,4)' };
  return /int/.test(choice.type) ? { type: 'string' } : choice;
}

function dateChoice(column: ColumnFacts, all: readonly ColumnFacts[]): Choice {
  const type = column.hasTimes ? 'timestamp' : 'date';
  if (column.orders.length === 0) return { type };
  const [order, other] = formatsShown(column, all, (facts) => facts.orders, ['dmy', 'mdy']);
  if (order && !other && column.dates[order] === column.filled) return { type, dateOrder: order };
  return undecided(
    `${quoted(column.example)} could be in more than one order. Set target_type: ${type} and date_order`,
  );
}

function numberChoice(column: ColumnFacts, peers: readonly ColumnFacts[], isMoney: boolean): Choice {
  const shown = formatsShown(column, peers, (facts) => facts.marks, ['.', ',']);
  const isPlain = column.marks.length === 0 || (shown.length === 0 && !column.marks.includes('unclear ,'));
  const mark = isPlain ? '.' : shown.length === 1 ? shown[0] : undefined;
  if (!mark || column.numbers[mark].count < column.filled) {
    return undecided(
      `${quoted(column.example)} could be read two ways. Set a number type, and csv_options.decimal_separator`,
    );
  }
  const { wholeDigits, decimals, hasExponent } = column.numbers[mark];
  const scale = Math.max(2, decimals);
  // 12E3 is more often a code than a number.
  if (hasExponent && decimals === 0) return { type: 'string' };
  if (hasExponent && (wholeDigits > 11 || wholeDigits + scale > MAX_PRECISION))
    return { type: 'double', mark: shown[0] };
  if (decimals === 0 && !isMoney) {
    // Longer whole numbers are card or account numbers rather than counts.
    return { type: wholeDigits > 15 ? 'string' : wholeDigits > 6 ? 'bigint' : 'integer' };
  }
  if (wholeDigits + scale > MAX_PRECISION) return undecided(`has numbers of more than ${MAX_PRECISION} digits`);
  return { type: `decimal(${wholeDigits + scale > 15 ? MAX_PRECISION : 18},${scale})`, mark: shown[0] };
}

/** The number or date formats that the column shows, or failing that, those that the file's other typed columns show. */
function formatsShown<Format extends string>(
  column: ColumnFacts,
  all: readonly ColumnFacts[],
  evidence: (facts: ColumnFacts) => readonly string[],
  formats: readonly Format[],
): Format[] {
  const shownBy = (columns: readonly ColumnFacts[]): Format[] =>
    formats.filter((format) => columns.some((facts) => evidence(facts).includes(format)));
  const own = shownBy([column]);
  const typed = all.filter(
    (facts) => facts.oddity === null && (!facts.hasLeadingZeros || facts.allHaveDecimals) && !isIdName(facts.name),
  );
  return own.length > 0 ? own : shownBy(typed);
}

function undecided(question: string): Choice {
  return { type: 'string', question };
}

function quoted(value: string | null): string {
  return JSON.stringify(value?.slice(0, LONGEST_EXAMPLE));
}
