import fs from 'node:fs';
import path from 'node:path';
import { type Fields, fieldsIn, isFields, listIn, type RecordKey, type StoredRecord, type Value } from './record.js';
import { groupOf, type RecordType } from './schema.js';

type Entry = StoredRecord & { readonly isDeleted?: boolean; readonly deleted?: boolean };

const FIRST_INTERNAL_ID = 1001;

function keyOf({ type, externalId }: RecordKey): string {
  return `${groupOf(type)} ${externalId.toLowerCase()}`;
}

/** The records of a simulated account. With a file, every change is a line of it. */
export class Account {
  readonly #byKey = new Map<string, StoredRecord>();
  readonly #byId = new Map<string, StoredRecord>();
  /** For each invoice, the payments and credit memos that were ever applied to it. */
  readonly #payers = new Map<string, Set<string>>();
  #nextId = FIRST_INTERNAL_ID;
  #unwritten = '';

  constructor(private readonly file?: string) {
    if (file === undefined || !fs.existsSync(file)) return;
    const bytes = fs.readFileSync(file);
    for (let start = 0, end = bytes.indexOf('\n'); end >= 0; start = end + 1, end = bytes.indexOf('\n', start)) {
      this.#replay(bytes.toString('utf8', start, end));
    }
    if (bytes.at(-1) !== 10) this.#unwritten = '\n';
  }

  get records(): StoredRecord[] {
    return [...this.#byId.values()];
  }

  /** Whatever has this external id in the type's group, in any letter case. */
  find(key: RecordKey): StoredRecord | undefined {
    return this.#byKey.get(keyOf(key));
  }

  get(internalId: Value | undefined): StoredRecord | undefined {
    return this.#byId.get(String(internalId));
  }

  /** The applications to an invoice, each with the internal id of what is applied. */
  applicationsTo(invoiceId: string): { readonly payer: string; readonly amount: Value | undefined }[] {
    return [...(this.#payers.get(invoiceId) ?? [])].flatMap((payer) =>
      listIn(this.get(payer)?.fields.applyList)
        .map(fieldsIn)
        .filter(({ doc }) => doc === invoiceId)
        .map(({ amount }) => ({ payer, amount })),
    );
  }

  save(type: RecordType, externalId: string, fields: Fields): StoredRecord {
    const stored = this.find({ type, externalId });
    return this.#record({ type, externalId, internalId: String(this.#nextId), ...stored, fields });
  }

  delete(record: StoredRecord): void {
    // Readers of the log know the mark by either name.
    this.#record({ ...record, fields: {}, isDeleted: true, deleted: true });
  }

  /** Call it before a reply is sent, so that a kill loses nothing that was confirmed. */
  flush(): void {
    if (this.file === undefined || this.#unwritten.trim() === '') return;
    fs.mkdirSync(path.dirname(this.file), { recursive: true });
    fs.appendFileSync(this.file, this.#unwritten);
    this.#unwritten = '';
  }

  #record(entry: Entry): StoredRecord {
    if (this.file !== undefined) this.#unwritten += `${JSON.stringify(entry)}\n`;
    this.#apply(entry);
    return entry;
  }

  #replay(line: string): void {
    try {
      this.#apply(JSON.parse(line));
    } catch {
      // A kill cut this line short, so its change was never confirmed.
    }
  }

  #apply(entry: Entry): void {
    const { internalId, fields } = entry;
    this.#nextId = Math.max(this.#nextId, Number(internalId) + 1);
    if (entry.isDeleted || entry.deleted) {
      this.#byKey.delete(keyOf(entry));
      this.#byId.delete(internalId);
      return;
    }
    this.#byKey.set(keyOf(entry), entry);
    this.#byId.set(internalId, entry);
    for (const line of listIn(fields.applyList)) {
      const doc = String(fieldsIn(line).doc);
      this.#payers.set(doc, (this.#payers.get(doc) ?? new Set<string>()).add(internalId));
    }
  }
}

/** A field that is left out keeps its value, and the lines of a list that is not replaced are added to it. */
export function merged(stored: Fields, sent: Fields, replaced: ReadonlySet<string>): Fields {
  const fields: Record<string, Value | undefined> = { ...stored };
  for (const [name, value] of Object.entries(sent)) {
    if (value === undefined) continue;
    if (Array.isArray(value)) {
      const lines = [...(replaced.has(name) ? [] : listIn(stored[name])), ...value];
      fields[name] = name === 'applyList' ? applications(lines) : lines;
    } else if (isFields(value) && /Address$|^customFieldList$/.test(name)) {
      fields[name] = merged(fieldsIn(stored[name]), value, replaced);
    } else fields[name] = value;
    if (value === null || (Array.isArray(fields[name]) && listIn(fields[name]).length === 0)) delete fields[name];
  }
  return fields;
}

/** The last line for an invoice counts. */
function applications(lines: readonly Value[]): Fields[] {
  const byInvoice = new Map(lines.map(fieldsIn).map((line) => [line.doc, line]));
  return [...byInvoice.values()].filter(({ apply }) => apply === true);
}
