/** Reads the fields of a record batch. */
export class Decoder {
  at = 0;

  constructor(readonly buffer: Buffer) {}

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
}
