import fs from 'node:fs';
import path from 'node:path';
import { flawOf } from '../../store/checksums.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { isExpired } from '../expired.js';
import { contentOf, isInPlace } from './in-place.js';
import { lossMark } from './origin.js';

/**
 * What is wrong with a delivery's file in raw. One that `keep_raw` deleted or `repair` discarded has no flaw, nor has
 * one whose bytes stayed at its source.
 */
export async function rawFlaw(
  dataDir: string,
  delivery: Pick<Delivery, 'id' | 'raw_path' | 'sha256' | 'erased'>,
): Promise<string | undefined> {
  if (isInPlace(delivery) || isExpired(dataDir, delivery) || fs.existsSync(path.join(dataDir, lossMark(delivery))))
    return undefined;
  const { sha256 } = delivery.erased ?? delivery;
  return flawOf(async () => (await contentOf(path.join(dataDir, delivery.raw_path))).sha256 === sha256);
}
