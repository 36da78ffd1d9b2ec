import { isUtf8 } from 'node:buffer';
import type { Spool } from '../../feeds/streams/spool.js';
import { MAX_DEPTH, MAX_RECORD, MIB } from '../../formats/limits.js';
import { type Decode, decoderFor } from './avro/registry.js';
import type { Message } from './batches.js';
import type { Service } from './service.js';

const FRAME_BYTES = 5;
const LONGEST_MESSAGE = MAX_RECORD - 1024;
const LONGEST_EXCERPT = MIB;
const [NEWLINE, RETURN, SPACE, OPEN, CLOSE] = Buffer.from('\n\r {}') as unknown as readonly [
  number,
  number,
  number,
  number,
  number,
];
const COMMIT_TIME = /"source":\s*\{[^{}]*?"ts_ms":\s*(\d{12,13})\b/;

/** The schema id of a value in Confluent's framing, which starts with a zero byte. */
function schemaId(value: Buffer | undefined): number | undefined {
  return value?.[0] === 0 && value.length >= FRAME_BYTES ? value.readUInt32BE(1) : undefined;
}

/** Turns the messages of one topic into lines. One that is poison becomes a line that the reader quarantines. */
export class LineWriter {
  readonly #decoders = new Map<number, Decode | undefined>();

  constructor(
    private readonly topic: string,
    private readonly format: 'debezium' | 'jsonl',
    private readonly spool: Spool,
    private readonly registry: Service | undefined,
    /** Whether any message was ever readable. Until then, an unknown schema is taken for a wrong setting. */
    public isProven: boolean,
  ) {}

  /** Fetches the schemas that the messages need, so that writing them neither waits nor fails. */
  async prepare(partition: number, messages: readonly Message[]): Promise<void> {
    for (const { value, offset } of messages) {
      const id = schemaId(value);
      if (id !== undefined && !this.#decoders.has(id))
        this.#decoders.set(id, this.registry && (await decoderFor(this.registry, id)));
      if (this.isProven || !value) continue;
      if (id !== undefined && !this.#decoders.get(id)) {
        const cause = this.registry ? `has schema ${id}, which the registry lacks; check` : 'looks like Avro; set';
        throw new Error(
          `offset ${offset} of partition ${partition} of ${this.topic} ${cause} schema_registry. To quarantine it instead, give stream.accept_loss a new label`,
        );
      }
      this.isProven = true;
    }
  }

  write(partition: number, { value, offset, time }: Message): void {
    if (!value) return;
    const { spool } = this;
    let json: Buffer;
    try {
      json = this.#jsonOf(value);
    } catch (error) {
      if (!(error instanceof RangeError || error instanceof SyntaxError)) throw error;
      spool.write(this.#poison(error.message, partition, offset, value));
      spool.endEvent(() => (time > 0 ? time : Date.now()));
      return;
    }
    if (json.length === 0) return;
    spool.write(json);
    if (this.format === 'debezium') {
      // A change event is not parsed here, so it carries its partition and offset, in case the reader rejects it.
      spool.unwrite();
      spool.writeAscii(',"kafka":{"partition":');
      spool.writeAscii(String(partition));
      spool.writeAscii(',"offset":');
      spool.writeAscii(String(offset));
      spool.writeAscii('}}');
    }
    spool.endEvent(() => Number(COMMIT_TIME.exec(json.toString('latin1'))?.[1] ?? (time > 0 ? time : Date.now())));
  }

  /** One JSON object without line breaks. Empty for a tombstone. */
  #jsonOf(value: Buffer): Buffer {
    const id = schemaId(value);
    const decode = id === undefined ? undefined : this.#decoders.get(id);
    if (id !== undefined && !decode) throw new RangeError(`its schema ${id} is not known`);
    const decoded = decode ? decode(value.subarray(FRAME_BYTES)) : value;
    let json = typeof decoded === 'string' ? Buffer.from(decoded) : decoded;
    if (json.length > LONGEST_MESSAGE) throw new RangeError(`it is longer than ${MAX_RECORD / MIB} MB, the limit`);
    if (!isUtf8(json)) throw new RangeError('it is not UTF-8');
    if (json[0] !== OPEN || json[json.length - 1] !== CLOSE) {
      const text = json.toString().trim();
      if (text === 'null') return Buffer.alloc(0);
      if (!text.startsWith('{') || !text.endsWith('}')) throw new RangeError('it is no JSON object');
      json = Buffer.from(text);
    }
    if (json.includes(NEWLINE) || json.includes(RETURN))
      json = Buffer.from(json.map((byte) => (byte === NEWLINE || byte === RETURN ? SPACE : byte)));
    if (this.format === 'jsonl') checkDepth(JSON.parse(json.toString()), 1);
    return json;
  }

  #poison(why: string, partition: number, offset: number, value: Buffer): string {
    const { topic } = this;
    const excerpt = value.subarray(0, LONGEST_EXCERPT);
    const text = excerpt.toString(isUtf8(value) && value[0] !== 0 ? 'utf8' : 'base64');
    const poison = `offset ${offset} of partition ${partition} of ${topic} cannot be read: ${why}`;
    const line = JSON.stringify({ poison, topic, partition, offset, value: text });
    return this.format === 'jsonl' ? `poison ${line}` : line;
  }
}

/** The JSON reader would refuse the whole delivery for one such line. */
function checkDepth(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_DEPTH) throw new RangeError(`it is nested more than ${MAX_DEPTH} levels deep, the limit`);
  for (const member of Object.values(value)) checkDepth(member, depth + 1);
}
