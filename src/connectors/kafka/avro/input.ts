import { isUtf8 } from 'node:buffer';
import { MAX_DEPTH, MAX_RECORD } from '../../../formats/limits.js';
import { Decoder } from '../wire.js';

// Up to this many bytes, a varint fits a double exactly.
const SHORT_VARINT_BYTES = 7;
const LONGEST_VARINT_BYTES = 10;

/** The bytes of one Avro value. Whatever is wrong with them is a RangeError. */
export class AvroInput extends Decoder {
  #depth = 0;
  #items = 0;

  /** With all 64 bits. */
  exactLong(): number | bigint {
    const start = this.at;
    const rounded = this.zigzag();
    if (this.at - start <= SHORT_VARINT_BYTES) return rounded;
    const digits = [...this.buffer.subarray(start, this.at)];
    const value = digits.reduceRight((high, byte) => (high << 7n) | BigInt(byte & 127), 0n);
    if (digits.length > LONGEST_VARINT_BYTES || value >> 64n > 0n) throw new RangeError('a number in it is too long');
    return (value >> 1n) ^ -(value & 1n);
  }

  sized(): Buffer {
    return this.take(this.zigzag());
  }

  text(): string {
    const bytes = this.sized();
    const text = bytes.toString();
    if (text.includes('\ufffd') && !isUtf8(bytes)) throw new RangeError('a string in it is not UTF-8');
    return text;
  }

  oneOf<T>(choices: readonly T[]): T {
    const choice = choices[this.zigzag()];
    if (choice === undefined) throw new RangeError('it takes a branch or symbol that the schema lacks');
    return choice;
  }

  /** Joins the items of an array or map. An item may take no bytes, so their number is bounded too. */
  items(read: () => string): string {
    const items: string[] = [];
    for (let count = this.zigzag(); count !== 0; count = this.zigzag()) {
      if (count < 0) this.zigzag();
      for (let left = Math.abs(count); left > 0; left--) {
        const item = read();
        this.#items += item.length;
        if (this.#items > MAX_RECORD * 4) throw new RangeError('its lists are too long');
        items.push(item);
      }
    }
    return items.join();
  }

  nested(read: () => string): string {
    if (++this.#depth >= MAX_DEPTH) throw new RangeError(`it is nested more than ${MAX_DEPTH} levels deep`);
    const json = read();
    this.#depth--;
    return json;
  }
}
