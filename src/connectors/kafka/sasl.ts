import { saslScramSha } from '@platformatic/kafka';
import { messageOf } from '../../core/diagnostics.js';
import type { Broker } from './broker.js';
import { checkCode } from './errors.js';
import { readList } from './requests.js';
import type { KafkaConnection } from './settings.js';

type Sasl = NonNullable<KafkaConnection['sasl']>;

const UNSUPPORTED_MECHANISM = 33;
const MOST_ITERATIONS = 100_000;

export async function logIn(broker: Broker, { mechanism, username, password }: Sasl): Promise<void> {
  await broker.send({
    key: 17,
    version: 1,
    write: (body) => body.appendString(mechanism.toUpperCase(), false),
    read(body): void {
      const code = body.readInt16();
      const offered = readList(body, () => body.readString(false).toLowerCase()).join(', ');
      if (code === UNSUPPORTED_MECHANISM) throw new Error(`${broker.peer} offers ${offered}; check sasl.mechanism`);
      checkCode(code, broker.peer);
    },
  });
  if (mechanism === 'plain') await exchange(broker, `\0${username}\0${password}`);
  else await scram(broker, mechanism === 'scram-sha-256' ? 'SHA-256' : 'SHA-512', username, password);
}

/** The broker must prove that it knows the password too. */
function scram(broker: Broker, hash: 'SHA-256' | 'SHA-512', username: string, password: string): Promise<void> {
  const { authenticate, defaultCrypto, hi, hmac, sanitizeString } = saslScramSha;
  // The library escapes only the first comma of a name, so the rest are escaped in what it sends and signs.
  const name = sanitizeString(username);
  const escaped = (text: string | Buffer): string =>
    String(text).replace(`n=${name},`, () => `n=${name.replaceAll(',', '=2C')},`);
  const crypto: typeof defaultCrypto = {
    ...defaultCrypto,
    hmac: (definition, key, text) => hmac(definition, key, escaped(text)),
    hi(definition, secret, salt, iterations) {
      if (iterations > MOST_ITERATIONS) throw new Error(`it asks for ${iterations} iterations`);
      return hi(definition, secret, salt, iterations);
    },
  };
  return new Promise((resolve, reject) => {
    const done = (error: unknown): void => {
      if (error) reject(new Error(`${broker.peer} could not prove that it knows the password: ${messageOf(error)}`));
      else resolve();
    };
    // The library throws from `next` when an answer is malformed.
    const send = (_connection: unknown, message: Buffer, next: (error: null, answer: object) => void): void =>
      void exchange(broker, escaped(message))
        .then((authBytes) => next(null, { authBytes }), reject)
        .catch(done);
    authenticate(send as never, undefined as never, hash, username, password, crypto, done);
  });
}

/** The library's version of this request needs Kafka 2.5. */
function exchange(broker: Broker, message: string): Promise<Buffer> {
  return broker.send({
    key: 36,
    version: 0,
    write: (body) => body.appendBytes(Buffer.from(message), false),
    read(body): Buffer {
      checkCode(body.readInt16(), broker.peer);
      body.readString(false);
      return body.readBytes(false);
    },
  });
}
