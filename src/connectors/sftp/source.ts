import { retry } from '../../core/retry.js';
import { onAbort } from '../../core/silence.js';
import type { Source } from '../../feeds/ingest/source.js';
import { fileSource } from '../shared/file-source.js';
import { sftpFiles, type WithSession } from './files.js';
import { logIn, peerOf } from './login.js';
import { SftpSession } from './session.js';
import type { SftpConnection } from './settings.js';

export function sftpSource(connection: SftpConnection, projectDir: string): Source {
  let current: SftpSession | undefined;
  let opening: Promise<SftpSession> | undefined;

  async function open(signal?: AbortSignal): Promise<SftpSession> {
    try {
      current = new SftpSession(await logIn(connection, projectDir, signal), peerOf(connection), connection.timeout);
      return current;
    } finally {
      opening = undefined;
    }
  }

  const sessionFor =
    (signal?: AbortSignal): WithSession =>
    (work) =>
      retry({ ...connection, signal }, async () => {
        if (!current?.isOpen) opening ??= open(signal);
        const session = (await opening) ?? (current as SftpSession);
        const stopListening = onAbort(signal, (reason) => session.end(reason));
        return work(session).finally(stopListening);
      });

  return fileSource(
    (inbox) => sftpFiles(connection, sessionFor(inbox?.signal), inbox),
    () => current?.end(),
  );
}
