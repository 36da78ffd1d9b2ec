// Kafka's primitive types. Later versions of a request are "flexible": lengths are varints, and structures end in tags.

export class Encoder {
  readonly #parts: Buffer[] = [];

  constructor(public isFlexible = false) {}

  int(size: 1 | 2 | 4, value: number): this {
    const part = Buffer.alloc(size);
    part.writeIntBE(value, 0, size);
    return this.raw(part);
  }

  long(value: number): this {
    const part = Buffer.alloc(8);
    part.writeBigInt64BE(BigInt(value));
    return this.raw(part);
  }

  string(value: string): this {
    return this.#length(2, Buffer.byteLength(value)).raw(Buffer.from(value));
  }

  bytes(value: Buffer): this {
    return this.#length(4, value.length).raw(value);
  }

  array<T>(items: readonly T[], write: (item: T) => void): this {
    this.#length(4, items.length);
    for (const item of items) write(item);
    return this;
  }

  tags(): this {
    return this.isFlexible ? this.int(1, 0) : this;
  }

  raw(part: Buffer): this {
    this.#parts.push(part);
    return this;
  }

  finish(): Buffer {
    return Buffer.concat(this.#parts);
  }

  #length(size: 2 | 4, length: number): this {
    if (!this.isFlexible) return this.int(size, length);
    const digits: number[] = [];
    for (let rest = length + 1; rest > 0; rest >>>= 7) digits.push((rest & 127) | (rest > 127 ? 128 : 0));
    return this.raw(Buffer.from(digits));
  }
}

export class Decoder {
  at = 0;

  constructor(
    readonly buffer: Buffer,
    private readonly isFlexible = false,
  ) {}

  get left(): number {
    return this.buffer.length - this.at;
  }

  /** Gives where the skipped bytes start. */
  skip(count: number): number {
    if (count < 0 || count > this.left) throw new RangeError('it is cut short');
    this.at += count;
    return this.at - count;
  }

  int(size: 1 | 2 | 4): number {
    return this.buffer.readIntBE(this.skip(size), size);
  }

  /** Offsets, times and producer ids stay far below 2^53. */
  long(): number {
    return this.int(4) * 2 ** 32 + this.buffer.readUInt32BE(this.skip(4));
  }

  unsigned(): number {
    let value = 0;
    for (let weight = 1; weight < 2 ** 70; weight *= 128) {
      const byte = this.buffer[this.skip(1)] as number;
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
    throw new RangeError('a number in it has no end');
  }

  zigzag(): number {
    const value = this.unsigned();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  take(count: number): Buffer {
    return this.buffer.subarray(this.skip(count), this.at);
  }

  /** Null reads as empty, here and in bytes and arrays. */
  string(): string {
    return this.take(this.#length(2)).toString();
  }

  bytes(): Buffer {
    return this.take(this.#length(4));
  }

  array<T>(read: () => T): T[] {
    const length = this.#length(4);
    if (length > this.left) throw new RangeError('it is cut short');
    return Array.from({ length }, read);
  }

  tags(): void {
    for (let left = this.isFlexible ? this.unsigned() : 0; left > 0; left--) {
      this.unsigned();
      this.skip(this.unsigned());
    }
  }

  #length(size: 2 | 4): number {
    return Math.max(0, this.isFlexible ? this.unsigned() - 1 : this.int(size));
  }
}
