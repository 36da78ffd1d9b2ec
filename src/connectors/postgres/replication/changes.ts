import type { Spool } from '../../../feeds/streams/spool.js';
import { builtInType, type Commit, type EventWriter, rowWriter, type Value } from './events.js';
import type { Message, OldRow, RelationField } from './pgoutput.js';
import { reads, type Table } from './tables.js';

/** Where one feed's events go. */
export interface Destination {
  readonly table: Table;
  readonly spool: Spool;
  readonly eventOf: EventWriter;
  /** It already has the transactions that committed before this. */
  readonly from: bigint;
}

/** The log cannot give what this feed needs, and a new snapshot can. */
export class SnapshotNeeded extends Error {
  constructor(
    readonly table: Table,
    why: string,
  ) {
    super(why);
  }
}

interface Relation {
  readonly fields: readonly RelationField[];
  readonly rowOf: (values: readonly Value[]) => string;
  readonly keyOf: (values: readonly Value[]) => string;
}

/** Writes the changes of transactions as events, to the feeds of their tables. */
export class ChangeWriter {
  /** The transaction under way. */
  commit?: Commit;
  readonly #relations = new Map<number, Relation>();
  readonly #baseTypes = new Map<number, number | undefined>();
  readonly #committedAt = (): number => this.commit?.time ?? 0;

  constructor(private readonly destinations: readonly Destination[]) {}

  take(message: Message): void {
    if (message.kind === 'begin') this.commit = message;
    else if (message.kind === 'commit') this.commit = undefined;
    else if (message.kind === 'type' && message.isBuiltIn) this.#baseTypes.set(message.oid, builtInType(message.name));
    else if (message.kind === 'relation') this.#describe(message.oid, message.fields);
    else if (message.kind === 'truncate')
      for (const destination of message.oids.flatMap((oid) => this.#destinationsOf(oid)))
        this.#write(destination, 't', 'null');
    else if (message.kind === 'change') {
      const relation = this.#relations.get(message.oid);
      if (!relation) throw new Error('the server sent a change before it described the table');
      for (const destination of this.#destinationsOf(message.oid))
        this.#change(destination, relation, message.op, message);
    }
  }

  #describe(oid: number, sent: readonly RelationField[]): void {
    const fields = sent.map((field) => ({ ...field, type: this.#baseTypes.get(field.type) ?? field.type }));
    const keyOf = rowWriter(fields, (index) => fields[index]?.isKey === true);
    this.#relations.set(oid, { fields, rowOf: rowWriter(fields), keyOf });
  }

  #destinationsOf(oid: number): Destination[] {
    const lsn = this.commit?.lsn;
    if (lsn === undefined) throw new Error('the server sent a change outside a transaction');
    return this.destinations.filter(({ table, from }) => table.oid === oid && lsn >= from);
  }

  #change(
    destination: Destination,
    relation: Relation,
    op: 'c' | 'u' | 'd',
    change: { old?: OldRow; values?: Value[] },
  ): void {
    const { table } = destination;
    const { fields, rowOf, keyOf } = relation;
    const { old, values: sent } = change;
    if (op !== 'c' && !table.key.every((part) => fields.some(({ name, isKey }) => isKey && name === part)))
      throw new SnapshotNeeded(table, 'a change came without its old key');
    const isKnown = (index: number): boolean => old !== undefined && (old.isWhole || fields[index]?.isKey === true);
    const values =
      old && sent?.map((value, index) => (value === undefined && isKnown(index) ? old.values[index] : value));
    const isRekeyed =
      values && fields.some(({ name }, index) => table.key.includes(name) && values[index] !== old.values[index]);
    // Silver could take the missing value only from an earlier version under the same key.
    if (isRekeyed && fields.some(({ name }, index) => values[index] === undefined && isUsed(table, name)))
      throw new SnapshotNeeded(table, 'a row with a large value changed its key; replica identity full avoids this');
    if (old && (op === 'd' || isRekeyed)) this.#write(destination, 'd', (old.isWhole ? rowOf : keyOf)(old.values));
    if (sent) this.#write(destination, isRekeyed ? 'c' : op, rowOf(values ?? sent));
  }

  #write({ spool, eventOf }: Destination, op: 'c' | 'u' | 'd' | 't', row: string): void {
    spool.write(eventOf(op, row, this.commit as Commit));
    spool.endEvent(this.#committedAt);
  }
}

function isUsed({ feed }: Table, column: string): boolean {
  return feed.transform !== undefined || feed.columns.some(({ mapping }) => reads(mapping, column));
}
