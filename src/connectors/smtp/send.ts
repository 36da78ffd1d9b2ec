import { once } from 'node:events';
import net from 'node:net';
import { createTransport } from 'nodemailer';
import { messageOf } from '../../core/diagnostics.js';
import { isLoopback, networkError } from '../../core/network.js';
import { codeOf, TransientError } from '../../core/retry.js';
import { onAbort, silenceError, watchSilence } from '../../core/silence.js';
import { type Message, messageId } from '../shared/message.js';
import type { SmtpConnection } from './settings.js';

const IMPLICIT_TLS_PORT = 465;

/** Sends plain text, so nothing in it can be markup. Gives a remark if the server refused some of the recipients. */
export async function sendEmail(
  connection: SmtpConnection,
  message: Message,
  { ca, signal }: { ca?: Buffer; signal?: AbortSignal },
): Promise<string | undefined> {
  const { host, port, username, password, from, to, timeout } = connection;
  const { tls = port === IMPLICIT_TLS_PORT ? 'implicit' : 'starttls' } = connection;
  if (tls === 'none' && password !== undefined && !isLoopback(host))
    throw new Error('a password is not sent without TLS; remove "tls: none"');
  const peer = `${host}:${port}`;
  // We open the socket ourselves, because the library cannot abort a send.
  const socket = await connect(connection, peer, signal);
  const stopListening = onAbort(signal, (reason) => socket.destroy(reason));
  try {
    const { rejected } = await createTransport({
      host,
      port,
      getSocket: (_options: unknown, give: (error: null, socket: object) => void) => give(null, { connection: socket }),
      secure: tls === 'implicit',
      requireTLS: tls === 'starttls',
      ignoreTLS: tls === 'none',
      tls: { ca },
      auth: username === undefined ? undefined : { user: username, pass: password },
      connectionTimeout: timeout,
      greetingTimeout: timeout,
      socketTimeout: timeout,
    }).sendMail({
      from,
      to,
      subject: message.title,
      text: [...message.lines, ...(message.runbook ? [`Runbook: ${message.runbook}`] : []), message.footer].join(
        '\n\n',
      ),
      messageId: `<${messageId(message)}@bluebill.invalid>`,
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
    return rejected.length > 0 ? `${peer} refused ${rejected.join(', ')}` : undefined;
  } catch (error) {
    throw smtpError(peer, error, timeout);
  } finally {
    stopListening();
    socket.destroy();
  }
}

async function connect(
  { host, port, timeout }: SmtpConnection,
  peer: string,
  signal?: AbortSignal,
): Promise<net.Socket> {
  const silence = watchSilence(timeout, () => silenceError(peer, timeout), signal);
  const socket = net.connect({ host, port }).on('error', () => undefined);
  try {
    await once(socket, 'connect', { signal: silence.signal });
    return socket;
  } catch (error) {
    socket.destroy();
    silence.signal.throwIfAborted();
    throw networkError(peer, error);
  } finally {
    silence.stop();
  }
}

function smtpError(peer: string, error: unknown, timeoutMs: number): Error {
  const { responseCode = 0 } = error as { responseCode?: number };
  const code = codeOf(error);
  const text = `${peer}: ${messageOf(error).trim()}`;
  if (code === 'ETIMEDOUT') return silenceError(peer, timeoutMs);
  if (responseCode >= 400 && responseCode < 500) return new TransientError(text);
  if (code === 'EAUTH') return new Error(`${text}; check username and password`);
  if (/certificate/i.test(text)) return new Error(`${text}; check host, or give its authority in ca_file`);
  if (code === 'ETLS' || /SSL routines/.test(text)) return new Error(`${text}; check port and tls`);
  return responseCode >= 500 ? new Error(text) : new TransientError(text);
}
