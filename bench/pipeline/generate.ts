import type { Session } from '../../src/core/session.js';
import { literal } from '../../src/core/sql.js';

// Every value is a hash of the row's number, so the files are the same on every run.

/** `number` is the invoice's. `i` counts rows, and `version` orders the versions of one invoice. */
function invoicesSql(rows: string): string {
  return `
    select
      'INV-' || lpad(cast(number as varchar), 10, '0') as invoice_id,
      'C' || hash(number) % 50000 as customer_id,
      date '2023-01-01' + cast(number // 7000 as integer) as invoice_date,
      case when hash(i, 1) % 100 = 0 then 'VOID' when hash(i, 1) % 2 = 0 then 'PAID' else 'OPEN' end as status,
      ['EUR', 'SEK', 'NOK', 'DKK'][1 + cast(hash(number, 2) % 4 as integer)] as currency,
      1 + hash(i, 3) % 20 as quantity,
      case when hash(i, 4) % 10000 = 0 then 'TBD' else cast(cast(hash(i, 5) % 1000000 as integer) * 0.01 as varchar) end as unit_price,
      'Order ' || hash(number, 6) % 100000 as memo,
      timestamp '2023-01-01' + to_seconds(version * 10) as updated_at
    from (${rows})`;
}

function write(session: Session, file: string, rows: string): Promise<number> {
  return session.run(`copy (${invoicesSql(rows)}) to ${literal(file)} (header)`);
}

/** Every tenth row repeats the key of an earlier row, and one row in 10,000 is bad. */
export function writeFullLoad(session: Session, file: string, rows: number): Promise<number> {
  const earlier = 'cast(hash(i) % cast(i as ubigint) as bigint) // 10 * 10';
  return write(
    session,
    file,
    `select i, i as version, case when i % 10 = 9 then ${earlier} else i end as number from range(${rows}) t(i)`,
  );
}

export type Spread = 'recent' | 'scattered';

export interface Increment {
  /** The rows that came before it. */
  readonly history: number;
  readonly rows: number;
  readonly spread: Spread;
}

/**
 * 60% of its rows are new invoices and 40% corrections. Recent corrections have an exponential age, with a mean of
 * as many rows as the increment has. Scattered ones fall anywhere in the history.
 */
export function writeIncrement(session: Session, file: string, { history, rows, spread }: Increment): Promise<number> {
  const uniform = '((hash(i, 7) % 1000000 + 1) / 1000000)';
  const age = spread === 'recent' ? `-ln(${uniform}) * ${rows}` : `${uniform} * ${history}`;
  const corrected = `greatest(0, ${history} - cast(${age} as bigint))`;
  const range = `range(${history}, ${history + rows}) t(i)`;
  return write(
    session,
    file,
    `select i, i as version, case when i % 5 < 2 then ${corrected} else i end as number from ${range}`,
  );
}
