import type { WatchEvent } from '../../ops/watch/events.js';
import { watch } from '../../ops/watch/watch.js';
import type { Invocation } from '../definition.js';
import { printRaw } from '../output/print.js';
import { printEvent } from '../output/watch.js';
import { loadOptions } from '../project.js';

function printJsonLine(event: WatchEvent): void {
  printRaw(JSON.stringify({ time: new Date().toISOString(), ...event }));
}

/** Being stopped is how a watch ends, so that exits 0. */
export async function run({ flags, signal }: Invocation): Promise<number> {
  const { select, exclude, json } = flags;
  await watch({ ...loadOptions(flags), select, exclude, signal, onEvent: json ? printJsonLine : printEvent });
  return 0;
}
