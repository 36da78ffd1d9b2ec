import type { SFTPWrapper } from 'ssh2';
import { TransientError } from '../../core/retry.js';
import { silenceError } from '../../core/silence.js';
import type { Login } from './login.js';

type Reply<T> = (error: Error | null | undefined, result?: T) => void;

/** The protocol's status codes. */
export const END_OF_FILE = '1';
export const NO_SUCH_FILE = '2';
export const PERMISSION_DENIED = '3';
export const FAILURE = '4';

/**
 * One login, shared by a connection's feeds. When it breaks or stalls, every open request fails at once with a
 * transient error, and the retries share a new login.
 */
export class SftpSession {
  readonly #open = new Set<(error: Error) => void>();
  readonly #silence: NodeJS.Timeout;
  #ended?: Error;

  constructor(
    private readonly login: Login,
    peer: string,
    timeoutMs: number,
  ) {
    const broken = (): void => this.end(new TransientError(`${peer}: the connection broke off`));
    login.socket.prependListener('error', broken).prependListener('end', broken).prependListener('close', broken);
    login.sftp.on('error', broken).on('end', broken).on('close', broken);
    this.#silence = setTimeout(() => this.#open.size > 0 && this.end(silenceError(peer, timeoutMs)), timeoutMs);
  }

  get isOpen(): boolean {
    return this.#ended === undefined;
  }

  request<T>(send: (sftp: SFTPWrapper, reply: Reply<T>) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#ended) throw this.#ended;
      if (this.#open.size === 0) this.#silence.refresh();
      this.#open.add(reject);
      send(this.login.sftp, (error, result) => {
        if (!this.#open.delete(reject)) return;
        this.#silence.refresh();
        // The library reports a lost channel as an error without a status.
        if (error) reject('code' in error ? error : new TransientError(`the connection broke off (${error.message})`));
        else resolve(result as T);
      });
    });
  }

  end(reason: Error = new Error('the connection is closed')): void {
    this.#ended ??= reason;
    clearTimeout(this.#silence);
    for (const reject of this.#open) reject(this.#ended);
    this.#open.clear();
    this.login.socket.destroy();
  }
}
