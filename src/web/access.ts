import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { ConfigError } from '../core/diagnostics.js';
import { registerSecret } from '../core/secrets.js';
import { HttpError } from './route.js';

export interface Access {
  /** The address to listen on. */
  readonly host: string;
  readonly token?: string;
  readonly allowedHosts?: readonly string[];
}

const OWN_MACHINE = ['127.0.0.1', 'localhost', '::1'];
const SHORTEST_TOKEN = 16;

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const withoutPort = (host: string): string => /^\[(.*)\](:\d+)?$/.exec(host)?.[1] ?? host.replace(/:\d+$/, '');

/** Gives the check that every request must pass. Throws a ConfigError for settings that would leave the data open. */
export function accessCheck({ host, token, allowedHosts = [] }: Access): (request: IncomingMessage) => void {
  const isLocal = OWN_MACHINE.includes(host);
  const make = 'make one with: openssl rand -hex 24';
  if (!isLocal && !token) throw new ConfigError(`to listen on "${host}", set BLUEBILL_TOKEN to a token; ${make}`);
  if (token && token.length < SHORTEST_TOKEN)
    throw new ConfigError(`BLUEBILL_TOKEN needs at least ${SHORTEST_TOKEN} characters; ${make}`);
  if (token) registerSecret(token);
  const names = new Set([...OWN_MACHINE, host, ...allowedHosts.map(withoutPort)].map((name) => name.toLowerCase()));

  return ({ headers }) => {
    // Another site can point its own name at this machine, but cannot make a browser send ours.
    const name = withoutPort(headers.host ?? '').toLowerCase();
    if (!names.has(name) && (isLocal || !isIP(name)))
      throw new HttpError(
        403,
        `this server does not answer as "${name}"; if that is its name, pass it to --allow-host`,
      );
    const isForeign = ['cross-site', 'same-site'].includes(String(headers['sec-fetch-site']));
    if (isForeign && headers['sec-fetch-dest'] !== 'document')
      throw new HttpError(403, 'other sites may only link here');
    if (token && !timingSafeEqual(digest(tokenIn(headers.authorization)), digest(token))) {
      const challenge = { 'www-authenticate': 'Basic realm="Bluebill", charset="UTF-8"' };
      throw new HttpError(401, 'send the token as a bearer token, or as the password with any user name', challenge);
    }
  };
}

function tokenIn(authorization = ''): string {
  const [, scheme = '', value = ''] = /^(\w+) +(.*)$/.exec(authorization) ?? [];
  if (scheme.toLowerCase() === 'bearer') return value;
  return scheme.toLowerCase() === 'basic'
    ? Buffer.from(value, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : '';
}
