import net from 'node:net';
import { isLoopback, networkError, readSettingFile } from '../../core/network.js';
import { codeOf, TransientError } from '../../core/retry.js';
import { onAbort, silenceError } from '../../core/silence.js';
import type { DatabaseConnection } from './database/settings.js';

/** The socket to a database server. It is made here, and not by the driver, so that a time-out or Ctrl-C can always cut it. */
export interface Line {
  /** Not connected yet. */
  readonly socket: net.Socket;
  readonly tls?: { readonly ca?: Buffer; readonly rejectUnauthorized: boolean };
  readonly signal: AbortSignal;
  cut(reason: Error): void;
  /** Rejects as soon as the line is cut. */
  wait<T>(work: Promise<T>): Promise<T>;
  /** Cuts the line once the server has been silent for as long as this setting allows. */
  allowSilence(setting: 'timeout' | 'query_timeout'): void;
}

/** What a server's or library's errors mean. */
export interface Faults {
  /** Whether the same may work later. */
  isPassing(error: Error): boolean;
  advise(error: Error): string | undefined;
}

interface LineOptions {
  readonly connection: DatabaseConnection;
  readonly projectDir: string;
  readonly faults: Faults;
  readonly signal?: AbortSignal;
}

/** Runs `work` on a new line, and always disconnects. Errors are rewritten to say what to do. */
export async function withLine<T>(options: LineOptions, work: (line: Line) => Promise<T>): Promise<T> {
  const line = openLine(options);
  const stopListening = onAbort(options.signal, line.cut);
  try {
    line.allowSilence('timeout');
    return await work(line);
  } catch (error) {
    throw explain(options, line.signal.aborted ? line.signal.reason : error);
  } finally {
    stopListening();
    line.socket.destroy();
  }
}

function openLine({ connection, projectDir }: LineOptions): Line {
  const { host, port, ca_file, sslmode = isLoopback(host) && !ca_file ? 'disable' : 'verify-full' } = connection;
  const ca = readSettingFile('ca_file', ca_file, projectDir);
  const controller = new AbortController();
  const socket = new net.Socket().setKeepAlive(true, 60_000);
  return {
    socket,
    tls: sslmode === 'disable' ? undefined : { ca, rejectUnauthorized: sslmode === 'verify-full' },
    signal: controller.signal,
    cut: (reason) => controller.abort(reason),
    wait: (work) =>
      new Promise((resolve, reject) => {
        work.then(resolve, reject).finally(onAbort(controller.signal, reject));
      }),
    allowSilence(setting): void {
      const limit = connection[setting];
      socket.removeAllListeners('timeout');
      socket.setTimeout(limit, () => controller.abort(silenceError(`${host}:${port}`, limit, setting)));
    },
  };
}

function explain({ connection, faults }: LineOptions, error: Error): Error {
  const peer = `${connection.host}:${connection.port}`;
  if (faults.isPassing(error)) return new TransientError(`${peer}: ${error.message}`);
  const advice = faults.advise(error);
  if (advice) return new Error(`${peer}: ${error.message}; ${advice}`);
  return codeOf(error) ? networkError(peer, error) : error;
}
