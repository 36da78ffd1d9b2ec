import net from 'node:net';
import tls from 'node:tls';
import { networkError } from '../../core/network.js';
import { TransientError } from '../../core/retry.js';
import { onAbort, silenceError } from '../../core/silence.js';
import { Decoder, Encoder } from './wire.js';

const LARGEST_ANSWER = 256 * 2 ** 20;
const SIZE_BYTES = 4;
const ADVICE = 'if it is running, check that tls and sasl match this port';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Request<Answer> {
  readonly key: number;
  readonly version: number;
  readonly isFlexible?: boolean;
  write(body: Encoder): void;
  read(body: Decoder): Answer;
}

interface Waiting {
  resolve(frame: Buffer): void;
  reject(error: Error): void;
}

/** One connection to one broker, which answers requests in order. After any fault, every request fails. */
export class Broker {
  readonly peer: string;
  /** The lowest and highest version of each request, once they have been asked for. */
  versions: ReadonlyMap<number, readonly [number, number]> = new Map();
  readonly #socket: net.Socket;
  readonly #waiting: Waiting[] = [];
  readonly #silence: NodeJS.Timeout;
  readonly #stopListening: () => void;
  #fault?: Error;
  #frame: Buffer = Buffer.alloc(SIZE_BYTES);
  #isSize = true;
  #filled = 0;

  constructor(
    { host, port }: Address,
    secure: tls.ConnectionOptions | undefined,
    timeoutMs: number,
    signal?: AbortSignal,
  ) {
    this.peer = `${host}:${port}`;
    const servername = net.isIP(host) ? undefined : host;
    this.#socket = secure ? tls.connect({ ...secure, host, port, servername }) : net.connect({ host, port });
    this.#socket
      .setNoDelay(true)
      .on('data', (chunk) => this.#receive(chunk))
      .on('error', (error) => this.close(networkError(this.peer, error)))
      .on('close', () => this.close(new TransientError(`${this.peer} closed the connection; ${ADVICE}`)));
    this.#silence = setTimeout(() => {
      if (this.#waiting.length > 0) this.close(silenceError(this.peer, timeoutMs));
    }, timeoutMs);
    this.#stopListening = onAbort(signal, (reason) => queueMicrotask(() => this.close(reason)));
  }

  get isOpen(): boolean {
    return this.#fault === undefined;
  }

  async send<Answer>({ key, version, isFlexible = false, write, read }: Request<Answer>): Promise<Answer> {
    if (this.#fault) throw this.#fault;
    const [lowest, highest] = this.versions.get(key) ?? [0, this.versions.size > 0 ? -1 : version];
    if (version < lowest || version > highest)
      throw new Error(`${this.peer} lacks version ${version} of request ${key}; Kafka 2.1 or later is needed`);
    const message = new Encoder().int(4, 0).int(2, key).int(2, version).int(4, key).string('bluebill');
    message.isFlexible = isFlexible;
    write(message.tags());
    const bytes = message.finish();
    bytes.writeInt32BE(bytes.length - SIZE_BYTES);
    this.#socket.write(bytes);
    this.#silence.refresh();
    const frame = await new Promise<Buffer>((resolve, reject) => this.#waiting.push({ resolve, reject }));
    try {
      const answer = new Decoder(frame, isFlexible);
      if (answer.int(4) !== key) throw new RangeError('it is for another request');
      answer.tags();
      return read(answer);
    } catch (error) {
      throw error instanceof RangeError ? new Error(`${this.peer} sent an unreadable answer: ${error.message}`) : error;
    }
  }

  close(fault: Error = new Error(`${this.peer} is closed`)): void {
    this.#fault ??= fault;
    clearTimeout(this.#silence);
    this.#stopListening();
    this.#socket.destroy();
    for (const { reject } of this.#waiting.splice(0)) reject(this.#fault);
  }

  #receive(chunk: Buffer): void {
    for (let at = 0; at < chunk.length && this.isOpen; ) {
      this.#silence.refresh();
      const copied = chunk.copy(this.#frame, this.#filled, at);
      at += copied;
      this.#filled += copied;
      if (this.#filled < this.#frame.length) return;
      const size = this.#isSize ? this.#frame.readUInt32BE() : SIZE_BYTES;
      if (size < SIZE_BYTES || size > LARGEST_ANSWER) {
        this.close(new Error(`${this.peer} does not answer as a Kafka broker does; ${ADVICE}`));
        return;
      }
      if (!this.#isSize) this.#waiting.shift()?.resolve(this.#frame);
      this.#frame = Buffer.allocUnsafe(size);
      this.#isSize = !this.#isSize;
      this.#filled = 0;
    }
  }
}
