import { isIdName, snakeCase } from '../../project/target-column.js';
import type { ColumnFacts } from './facts.js';
import type { Sample } from './sample.js';

/** Fewer rows may all differ by chance. */
const LEAST_ROWS = 100;
/** No counter or short code is this long. */
const LEAST_RANDOM_LENGTH = 16;
/** In UBL, an invoice's number is its supplier's own. */
const SUPPLIER = [
  'EndpointID',
  'PartyLegalEntity.CompanyID',
  'PartyLegalEntity.RegistrationName',
  'PartyName.Name',
].map((path) => `AccountingSupplierParty.Party.${path}`);

export interface Key {
  /** Empty unless they are certain, since a wrong key loses rows. */
  readonly columns: readonly ColumnFacts[];
  /** A column that may be the key. */
  readonly candidate?: ColumnFacts;
}

/** `header` are the columns outside any list, and `type` is what the records are said to be. */
export function findKey(
  { rows, documents: records = rows, list }: Sample,
  header: readonly ColumnFacts[],
  type: string,
): Key {
  const isFilled = ({ filled }: ColumnFacts): boolean => filled === rows;
  const candidates = header.filter(
    (facts) =>
      isIdName(facts.name) &&
      isFilled(facts) &&
      facts.distinct === records &&
      !facts.hasRoundedIds &&
      !facts.name.startsWith('../'),
  );
  const things = [snakeCase(type).replace(/s$/, ''), ...(list ? ['invoice', 'order', 'receipt', 'document'] : [])];
  const names = [
    'id',
    'uuid',
    'guid',
    ...(list ? ['no', 'nr', 'number'] : []),
    ...things.flatMap((thing) => ['id', 'no', 'nr', 'number'].map((word) => `${thing}_${word}`)),
  ];
  const [named] = names.flatMap((wanted) => candidates.filter(({ name }) => snakeCase(name) === wanted));
  // 1, 2, 3 may number the rows of each file anew.
  const isCounter = named?.range && named.range[0] <= 1 && named.range[1] < 2 * records;
  const isSure = named && (list || (!isCounter && (records >= LEAST_ROWS || named.shortest >= LEAST_RANDOM_LENGTH)));
  if (!isSure) return { columns: [], candidate: named ?? candidates[0] };
  const [supplier] = SUPPLIER.flatMap((path) => header.filter((facts) => facts.name === path && isFilled(facts)));
  return { columns: supplier ? [supplier, named] : [named] };
}
