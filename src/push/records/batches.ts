import { inParallel, limiter } from '../../core/limit.js';
import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';

const PAGE_ROWS = 2000;

interface Batching {
  readonly size: number;
  readonly concurrency: number;
}

/** Lets several workers share a session for reading and writing, by making them take turns. */
export function sharedSession(session: Session): Session {
  const inTurn = limiter(1);
  return {
    run: (sql) => inTurn(() => session.run(sql)),
    rows: (sql) => inTurn(() => session.rows(sql)),
    count: (sql) => inTurn(() => session.count(sql)),
    text: (sql) => inTurn(() => session.text(sql)),
    describe: (sql) => inTurn(() => session.describe(sql)),
    stage: (sql) => inTurn(() => session.stage(sql)),
    stream: (sql) => session.stream(sql),
    transaction: (work) => session.transaction(work),
    close: () => session.close(),
  };
}

/** The rows of a table that are numbered from 1 in `n`, a batch at a time. Only one page is ever in memory. */
export async function* batchesOf<Row>(session: Session, table: string, size: number): AsyncGenerator<Row[]> {
  const pageRows = size * Math.ceil(PAGE_ROWS / size);
  for (let first = 1; ; first += pageRows) {
    const page = await session.rows<Row>(
      `from ${table} where n between ${first} and ${first + pageRows - 1} order by n`,
    );
    for (let start = 0; start < page.length; start += size) yield page.slice(start, start + size);
    if (page.length < pageRows) return;
  }
}

/** Works on several batches at once. After a failure no further batch starts, and those under way finish. */
export function inBatches<Row>(
  session: Session,
  table: string,
  { size, concurrency }: Batching,
  work: (rows: Row[]) => Promise<void>,
): Promise<void> {
  const batches = batchesOf<Row>(session, table, size);
  // A loop that ends early closes the generator for all of them.
  return inParallel(concurrency, async () => {
    for await (const rows of batches) await work(rows);
  });
}

type Cell = string | number | Date | null | undefined;

/** Adds rows as one JSON value, which the engine reads many times quicker than a list of literals. */
export async function appendRows(session: Session, table: string, rows: readonly (readonly Cell[])[]): Promise<void> {
  const cells = rows[0]?.map((_cell, index) => `cells[${index + 1}]`);
  if (!cells) return;
  const json = literal(JSON.stringify(rows));
  await session.run(
    `insert into ${table} select ${cells} from unnest(from_json(${json}, '[["varchar"]]')) as added(cells)`,
  );
}

/** Writes rows in the background, as many at once as came while the last write went on. */
export class BackgroundWriter {
  #rows: (readonly Cell[])[] = [];
  #writing?: Promise<void>;
  #failure?: { readonly error: unknown };

  constructor(
    private readonly session: Session,
    private readonly table: string,
  ) {}

  /** Throws when an earlier write failed. */
  add(row: readonly Cell[]): void {
    if (this.#failure) throw this.#failure.error;
    this.#rows.push(row);
    this.#writing ??= this.#write();
  }

  async finish(): Promise<void> {
    await this.#writing;
    if (this.#failure) throw this.#failure.error;
  }

  async #write(): Promise<void> {
    try {
      // The rest of the caller's batch joins the first row.
      await Promise.resolve();
      while (this.#rows.length > 0) await appendRows(this.session, this.table, this.#rows.splice(0));
    } catch (error) {
      this.#failure = { error };
    }
    this.#writing = undefined;
  }
}
