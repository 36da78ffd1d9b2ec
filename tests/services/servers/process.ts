import { execFileSync, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import dgram from 'node:dgram';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const HOST = '127.0.0.1';

const SERVICES = path.resolve(import.meta.dirname, '..');
const NOBODY = 65_534;
const START_LIMIT_MS = 120_000;
// Below the ephemeral range, from which any new connection could take a port before its server is up.
const PORTS = [20_000, 32_000] as const;
const isRoot = process.getuid?.() === 0;

/** The account that databases and sshd run as. They refuse to be root, or would not enforce permissions. */
export const unprivileged = isRoot ? { uid: NOBODY, gid: NOBODY } : { uid: os.userInfo().uid, gid: os.userInfo().gid };

export interface Server {
  readonly port: number;
  /** Ends the process and removes its folder. */
  stop(): Promise<void>;
  /** Ends the process, by default as `stop` does, and keeps its folder for `resume`. */
  halt(signal?: NodeJS.Signals): Promise<void>;
  resume(): Promise<void>;
}

export interface Launch {
  readonly dir: string;
  readonly port: number;
  readonly command: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  /** What the server prints once it takes requests. */
  readonly ready: RegExp;
  readonly dropRoot?: boolean;
  readonly stopWith?: NodeJS.Signals;
}

/** Runs the recipe install/<name>.sh unless it has run, and gives the folder that it filled. */
export function installed(name: string): string {
  execFileSync('bash', [path.join(SERVICES, 'install.sh'), name], { stdio: 'inherit' });
  return path.join(SERVICES, '../../.cache/services', name);
}

export function scratchDir(name: string): string {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), `bluebill-${name}-`));
  fs.chownSync(dir, unprivileged.uid, unprivileged.gid);
  return dir;
}

export interface DebianTree {
  /** The unpacked file, else the machine's own. */
  find(pattern: string): string;
  readonly env: NodeJS.ProcessEnv;
}

/** Copies a recipe's packages into the server's folder, because the checkout may be closed to its account. */
export function debianTree(name: string, dir: string): DebianTree {
  const root = path.join(dir, 'packages');
  execFileSync('cp', ['-a', installed(name), root]);
  const expand = (pattern: string): string[] =>
    execFileSync('bash', ['-c', 'compgen -G "$0" || true', pattern], { encoding: 'utf8' }).split('\n').filter(Boolean);
  return {
    env: {
      LD_LIBRARY_PATH: expand(`${root}/*/*-linux-*`)
        .concat(expand(`${root}/usr/lib/*-linux-*`))
        .join(':'),
    },
    find(pattern): string {
      const found = expand(root + pattern).at(-1) ?? expand(pattern).at(-1);
      if (!found) throw new Error(`${pattern} is missing; remove .cache/services/${name} to install it again`);
      return found;
    },
  };
}

export function runUnprivileged(
  dir: string,
  [program = '', ...args]: readonly string[],
  env?: NodeJS.ProcessEnv,
): void {
  execFileSync(program, args, { ...unprivileged, cwd: dir, env: { PATH: process.env.PATH, ...env }, stdio: 'pipe' });
}

/** A self-signed certificate for the loopback address, as cert.pem and key.pem. */
export function makeCertificate(dir: string): { readonly cert: string; readonly key: string } {
  const [cert, key] = [path.join(dir, 'cert.pem'), path.join(dir, 'key.pem')];
  const request = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:${HOST}`;
  runUnprivileged(dir, ['openssl', ...request.split(' '), '-out', cert, '-keyout', key]);
  return { cert, key };
}

/** A port for a server that binds it later. No other test is given the same one while this process lives. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(...PORTS);
    // The UDP port of the same number is a lock between processes.
    const lock = dgram.createSocket('udp4').unref();
    try {
      await once(lock.bind(port, HOST), 'listening');
      const probe = net.createServer().listen(port, HOST);
      await once(probe, 'listening');
      await once(probe.close(), 'close');
      return port;
    } catch (error) {
      lock.close();
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    }
  }
}

export async function launch({
  dir,
  port,
  command,
  env,
  ready,
  dropRoot,
  stopWith = 'SIGTERM',
}: Launch): Promise<Server> {
  const account = dropRoot && isRoot ? [`--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups'] : [];
  const logFile = path.join(dir, 'server.log');
  let halt: Server['halt'] = async () => undefined;
  async function stop(): Promise<void> {
    await halt();
    fs.rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  }
  async function resume(): Promise<void> {
    const log = fs.openSync(logFile, 'w');
    // pdeathsig ends the server even if the tests are killed.
    const child = spawn('setpriv', [...account, '--pdeathsig', stopWith, ...command], {
      cwd: dir,
      env: { PATH: process.env.PATH, ...env },
      stdio: ['ignore', log, log],
    });
    fs.closeSync(log);
    const exited = once(child, 'exit');
    halt = async (signal = stopWith) => {
      child.kill(signal);
      await exited;
    };
    const deadline = Date.now() + START_LIMIT_MS;
    for (let output = ''; !ready.test(output); output = fs.readFileSync(logFile, 'utf8')) {
      if (child.exitCode !== null || Date.now() > deadline) {
        await stop();
        throw new Error(`${command[0]} did not start:\n${output}`);
      }
      await sleep(50);
    }
  }
  await resume();
  return { port, stop, resume, halt: (signal) => halt(signal) };
}
