import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Stats } from 'ssh2';
import { messageOf } from '../../core/diagnostics.js';
import { codeOf, TransientError } from '../../core/retry.js';
import type { Fetched, Inbox, ListedFile } from '../../feeds/ingest/source.js';
import { type FileAccess, leaveForLater, MissingFolder } from '../shared/file-source.js';
import { peerOf } from './login.js';
import { FAILURE, NO_SUCH_FILE, PERMISSION_DENIED, type SftpSession } from './session.js';
import type { SftpConnection } from './settings.js';
import { copyRemote, listRemote, statRemote, withRemoteFile } from './transfer.js';

/** Runs work on the shared login, and again on a new one after a transient fault. */
export type WithSession = <T>(work: (session: SftpSession) => Promise<T>) => Promise<T>;

interface RemoteFile extends ListedFile {
  readonly size: number;
  readonly listedAt: number;
}

// Wide enough for a server whose clock is set to the wrong zone.
const RECENT_MS = 24 * 3_600_000;
const DEEPEST_FOLDER = 32;

export function sftpFiles(connection: SftpConnection, withSession: WithSession, inbox?: Inbox): FileAccess<RemoteFile> {
  const pathOf = (...parts: string[]): string => posix.join(connection.path || '.', ...parts);

  /** Gives nothing for a path that is not there. */
  async function at<T>(path: string, work: (session: SftpSession) => Promise<T>): Promise<T | undefined> {
    try {
      return await withSession(work);
    } catch (error) {
      if (codeOf(error) === NO_SUCH_FILE) return undefined;
      if (codeOf(error) === FAILURE)
        throw new Error(`the server could not read ${path}, which may be locked: ${messageOf(error)}`);
      if (codeOf(error) !== PERMISSION_DENIED) throw error;
      throw new Error(`"${connection.username}" may not read ${path}; ask the server's owner for read access`);
    }
  }

  const stat = (path: string): Promise<Stats | undefined> => at(path, (session) => statRemote(session, path));

  async function reach(): Promise<string> {
    if (await stat(pathOf())) return `logged in to ${peerOf(connection)} as ${connection.username}`;
    throw new Error(`the folder ${pathOf()} does not exist on ${peerOf(connection)}; check the connection's path`);
  }

  async function* walk(folder: string, below: string, levels: number): AsyncIterable<RemoteFile> {
    const entries = await at(pathOf(folder, below), (session) => listRemote(session, pathOf(folder, below)));
    if (!entries && below === '') {
      await reach();
      throw new MissingFolder(pathOf(folder));
    }
    if (!entries) expectUtf8(below);
    const listedAt = Date.now();
    for (const { filename, attrs } of entries ?? []) {
      if (filename.startsWith('.') || filename.includes('/')) continue;
      const name = posix.join(below, filename);
      try {
        if (attrs.isDirectory() && levels === 1) throw new Error(`folders nest over ${DEEPEST_FOLDER} deep`);
        if (attrs.isDirectory() && levels > 1) yield* walk(folder, name, levels - 1);
        // A link to a file is followed. A link to a folder is not, because it may lead in a circle.
        const stats = attrs.isSymbolicLink() ? await stat(pathOf(folder, name)) : attrs;
        if (!stats?.isFile()) continue;
        const modifiedAt = new Date(stats.mtime * 1000 || listedAt);
        yield { name, modifiedAt, signature: signatureOf(stats), size: stats.size, listedAt };
      } catch (error) {
        if (!inbox || inbox.signal?.aborted) throw error;
        inbox.fail(name, error);
      }
    }
  }

  /** Whether the file was copied whole and did not change meanwhile. */
  async function copyIfStable(session: SftpSession, path: string, file: RemoteFile, to: string): Promise<boolean> {
    // Checked while it is open, because some servers archive a file as soon as it has been read and closed.
    return withRemoteFile(session, path, async (handle) => {
      const before = await statRemote(session, path);
      if (before.size !== file.size) return false;
      // Some servers list a coarser time than they report for one file, so another time only restarts the wait.
      const stableSince = signatureOf(before) === file.signature ? file.listedAt : Date.now();
      const copied = await copyRemote(session, handle, file.size, to);
      // An upload that pauses looks finished, so a recent file must stay unchanged for a while.
      const waitMs = connection.stable_for - Math.max(0, Date.now() - stableSince);
      const isOld = file.listedAt - before.mtime * 1000 > RECENT_MS;
      if (!isOld && waitMs > 0) await sleep(waitMs, undefined, { signal: inbox?.signal });
      if (signatureOf(await statRemote(session, path)) !== signatureOf(before)) return false;
      if (copied !== file.size) throw new TransientError(`only ${copied} of ${file.size} bytes arrived`);
      return true;
    });
  }

  async function download(folder: string, file: RemoteFile, to: string): Promise<Fetched | undefined> {
    const path = pathOf(folder, file.name);
    const complete = await at(path, (session) => copyIfStable(session, path, file, to));
    if (complete === undefined) expectUtf8(file.name);
    return complete ? undefined : leaveForLater(inbox, file);
  }

  return {
    reach,
    download,
    list: (folder, recursive) => walk(folder, '', recursive ? DEEPEST_FOLDER + 1 : 0),
    probe(folder, { name }): Promise<void> {
      const path = pathOf(folder, name);
      return at(path, (session) => withRemoteFile(session, path, async () => undefined));
    },
  };
}

function signatureOf({ size, mtime }: Stats): string {
  return `${size}:${mtime}`;
}

/** The client decodes each name as UTF-8, so the server does not know one that was in another encoding. */
function expectUtf8(name: string): void {
  if (name.includes('\uFFFD')) throw new Error('its name is not in UTF-8, so it cannot be fetched; have it renamed');
}
