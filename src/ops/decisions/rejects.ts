import { groupBy } from '../../core/collections.js';
import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { LEFT_OUT } from '../../feeds/build/quarantine.js';
import type { KnownFile } from './files.js';

export interface OpenReject {
  readonly delivery_id: number;
  readonly source_row: number;
  readonly column_name: string | null;
  readonly value: string | null;
  readonly reason: string;
  readonly record: string | null;
}

/** The open rejects of some deliveries. */
export class OpenRejects {
  readonly #byRow: ReadonlyMap<string, OpenReject>;
  readonly #byReason: ReadonlyMap<string, readonly OpenReject[]>;

  private constructor(private readonly all: readonly OpenReject[]) {
    this.#byRow = new Map(all.map((one) => [`${one.delivery_id} ${one.source_row}`, one]));
    this.#byReason = groupBy(all, ({ delivery_id, reason }) => `${delivery_id} ${reason}`);
  }

  static async load(session: Session, files: readonly KnownFile[]): Promise<OpenRejects> {
    const ids = new Set(files.map(({ delivery_id }) => delivery_id));
    return new OpenRejects(
      await session.rows(`
        select delivery_id, source_row, column_name, value, reason, record from ops.quarantine
        where delivery_id in (${[0, ...ids]}) and reason <> ${literal(LEFT_OUT)} order by delivery_id, source_row`),
    );
  }

  at({ delivery_id }: KnownFile, row: number): OpenReject | undefined {
    return this.#byRow.get(`${delivery_id} ${row}`);
  }

  in({ delivery_id }: KnownFile): OpenReject[] {
    return this.all.filter((one) => one.delivery_id === delivery_id);
  }

  /** The lines that are in quarantine only because this row is. */
  heldBy({ delivery_id }: KnownFile, row: number): readonly OpenReject[] {
    return this.#byReason.get(`${delivery_id} row ${row} of the same document was rejected`) ?? [];
  }
}
