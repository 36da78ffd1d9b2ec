import { createHash, createHmac, pbkdf2Sync, randomBytes } from 'node:crypto';
import type { Broker } from './broker.js';
import { checkCode } from './errors.js';
import type { KafkaConnection } from './settings.js';

type Sasl = NonNullable<KafkaConnection['sasl']>;

const UNSUPPORTED_MECHANISM = 33;
const ITERATIONS = { least: 4096, most: 100_000 };

export async function logIn(broker: Broker, sasl: Sasl): Promise<void> {
  await broker.send({
    key: 17,
    version: 1,
    write: (body) => body.string(sasl.mechanism.toUpperCase()),
    read(body): void {
      const code = body.int(2);
      const offered = body.array(() => body.string().toLowerCase()).join(', ');
      if (code === UNSUPPORTED_MECHANISM) throw new Error(`${broker.peer} offers ${offered}; check sasl.mechanism`);
      checkCode(code, broker.peer);
    },
  });
  if (sasl.mechanism === 'plain') await exchange(broker, `\0${sasl.username}\0${sasl.password}`);
  else await scram(broker, sasl, sasl.mechanism === 'scram-sha-256' ? 'sha256' : 'sha512');
}

function exchange(broker: Broker, message: string): Promise<string> {
  return broker.send({
    key: 36,
    version: 0,
    write: (body) => body.bytes(Buffer.from(message)),
    read(body): string {
      checkCode(body.int(2), broker.peer);
      body.string();
      return body.bytes().toString();
    },
  });
}

/** RFC 5802. The broker must prove that it knows the password too. */
async function scram(broker: Broker, { username, password }: Sasl, hash: string): Promise<void> {
  const hmac = (key: Buffer, text: string): Buffer => createHmac(hash, key).update(text).digest();
  const nonce = randomBytes(24).toString('hex');
  const first = `n=${username.replaceAll('=', '=3D').replaceAll(',', '=2C')},r=${nonce}`;
  const challenge = await exchange(broker, `n,,${first}`);
  const [, joint = '', salt = '', count] = /^r=([^,]+),s=([^,]+),i=(\d+)/.exec(challenge) ?? [];
  const iterations = Number(count);
  if (!joint.startsWith(nonce) || iterations < ITERATIONS.least || iterations > ITERATIONS.most)
    throw new Error(`${broker.peer} sent a SCRAM challenge that is not valid`);
  const salted = pbkdf2Sync(password, Buffer.from(salt, 'base64'), iterations, hash === 'sha256' ? 32 : 64, hash);
  const clientKey = hmac(salted, 'Client Key');
  const last = `c=biws,r=${joint}`;
  const signed = `${first},${challenge},${last}`;
  const signature = hmac(createHash(hash).update(clientKey).digest(), signed);
  const proof = Buffer.from(clientKey.map((byte, index) => byte ^ (signature[index] as number)));
  const answer = await exchange(broker, `${last},p=${proof.toString('base64')}`);
  if (answer !== `v=${hmac(hmac(salted, 'Server Key'), signed).toString('base64')}`)
    throw new Error(`${broker.peer} could not prove that it knows the password`);
}
