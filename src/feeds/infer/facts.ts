import type { Session } from '../../core/session.js';
import { identifier } from '../../core/sql.js';
import { renderBuiltIn } from '../macros.js';
import type { Sample } from './sample.js';

/** What all the values of one column show. Counts leave out empty values and words such as N/A. */
export interface ColumnFacts {
  readonly name: string;
  readonly filled: number;
  readonly distinct: number;
  readonly booleans: number;
  /** The words for true and false that it has, in lower case. */
  readonly truths: readonly string[];
  readonly falsehoods: readonly string[];
  /** Numbers, if the decimal mark is a point and if it is a comma. */
  readonly numbers: Readonly<Record<'.' | ',', NumberFacts>>;
  readonly marks: readonly string[];
  /** Dates, in each order. */
  readonly dates: Readonly<Record<'dmy' | 'mdy', number>>;
  readonly orders: readonly string[];
  readonly hasTimes: boolean;
  readonly hasLeadingZeros: boolean;
  /** Every number has decimals, so leading zeros may only pad it to a width. */
  readonly allHaveDecimals: boolean;
  readonly hasRoundedIds: boolean;
  /** The currency signs and codes beside its numbers. */
  readonly currencies: readonly string[];
  /** The least and the greatest, if all are whole numbers. */
  readonly range: readonly [number, number] | null;
  readonly shortest: number;
  readonly nullWords: readonly string[];
  readonly example: string | null;
  /** A value that is neither a number nor a date. */
  readonly oddity: string | null;
}

export interface NumberFacts {
  readonly count: number;
  readonly wholeDigits: number;
  readonly decimals: number;
  readonly hasExponent: boolean;
}

const NOTHING: NumberFacts = { count: 0, wholeDigits: 0, decimals: 0, hasExponent: false };
const EMPTY: Omit<ColumnFacts, 'name'> = {
  ...{ filled: 0, distinct: 0, booleans: 0, numbers: { '.': NOTHING, ',': NOTHING }, marks: [] },
  ...{ dates: { dmy: 0, mdy: 0 }, orders: [], hasTimes: false, hasLeadingZeros: false, nullWords: [] },
  ...{
    truths: [],
    falsehoods: [],
    allHaveDecimals: false,
    hasRoundedIds: false,
    currencies: [],
    range: null,
    shortest: 0,
  },
  ...{ example: null, oddity: null },
};

/** Looks at every value, with the functions that will later read it. */
export async function columnFacts(session: Session, { table, columns }: Sample): Promise<ColumnFacts[]> {
  const found = await session.rows<ColumnFacts & { position: string }>(
    renderBuiltIn('feed_infer_column_facts', { table, columns: columns.map(identifier) }),
  );
  const byPosition = new Map(found.map((facts) => [Number(facts.position), facts]));
  return columns.map((name, position) => ({ ...(byPosition.get(position) ?? EMPTY), name }));
}
