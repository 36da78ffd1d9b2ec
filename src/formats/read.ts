import { statSync } from 'node:fs';
import { type Reading, type ReadRequest, Refusal } from './reading.js';
import { formatOf } from './registry.js';
import { adviceFor, textSignature } from './signatures.js';
import { unpack } from './unpack.js';

/** Works out how to read a file's records as text. Throws a `Refusal` when that cannot be done safely. */
export async function readDelivery(request: ReadRequest): Promise<Reading> {
  const { format } = request.settings;
  const { path, signature, members = [] } = await unpack(request);
  if (members.length > 1) {
    throw new Refusal(
      `it is a zip archive of ${members.length} files that came as one delivery. Have it sent again, or set member_pattern to one of them.`,
    );
  }
  if (signature && signature.format !== format) throw new Refusal(adviceFor(signature));
  try {
    return await formatOf(format).read({ ...request, path });
  } catch (error) {
    if (error instanceof Refusal && !/empty/.test(error.message) && statSync(path).size === 0)
      throw new Refusal('it is empty. Have it sent again.');
    // That it is another kind of file says more than what the reader made of it.
    const other = error instanceof Refusal && !signature ? textSignature(path) : undefined;
    const isOwn = other?.format && [format, formatOf(format).kindOf].includes(other.format);
    throw other && !isOwn ? new Refusal(adviceFor(other)) : error;
  }
}
