import { isDeepStrictEqual } from 'node:util';
import type { NodeContext } from '../../nodes/context.js';
import type { Cells, Decision } from '../../store/decisions/decision.js';
import { readLogFiles, rewriteLogFile } from '../../store/decisions/log.js';
import { saveCopies } from '../../store/state/decisions.js';
import type { Erasing, Found } from './find.js';
import { patternOf } from './rewrite.js';

const SHORTEST_IN_TEXT = 4;

/** The one change that is ever made to a decision: personal values leave its cells, its name and its reason. */
export async function eraseFromLog(
  { sources }: Erasing,
  { found, values }: { found: readonly Found[]; values: readonly string[] },
  { store, decisions: applied }: Pick<NodeContext, 'store' | 'decisions'>,
): Promise<boolean> {
  const ids = new Set(found.flatMap(({ decisions }) => decisions.map(({ id }) => id)));
  // In a malformed row a personal value may stand in any column.
  const slid = new Set(found.flatMap(({ fragments }) => fragments));
  const pattern = patternOf(values.filter(({ length }) => length >= SHORTEST_IN_TEXT));
  const mention = new RegExp(pattern, 'giu');
  const scrubbed = (text: string): string => (pattern ? text.replace(mention, '$1[erased]$2') : text);
  const isPersonal = ([name]: [string, string]): boolean => sources.has(name.toLowerCase());
  const emptied = (cells: Cells): Cells =>
    Object.fromEntries(Object.entries(cells).map((cell) => (isPersonal(cell) ? [cell[0], ''] : cell)));

  function without(decision: Decision): Decision {
    const own = { ...decision, reason: scrubbed(decision.reason) };
    // A pin on a company's name has other records to serve, so only the person's whole name goes.
    if (own.kind === 'pin' || own.kind === 'forbid')
      return scrubbed(own.detail.name) === '[erased]' ? { ...own, detail: { ...own.detail, name: '[erased]' } } : own;
    if (!ids.has(own.id) || !('delivered' in own)) return own;
    const delivered = Object.fromEntries(
      Object.entries(own.delivered).filter((cell) => !isPersonal(cell) && !slid.has(cell[1].trim())),
    );
    return own.kind === 'correct'
      ? { ...own, delivered, detail: { ...own.detail, set: emptied(own.detail.set) } }
      : { ...own, delivered };
  }

  const byId = new Map(applied.map((one) => [one.id, one]));
  let hasChanged = false;
  for (const { first, decisions = [] } of readLogFiles(store.dataDir)) {
    const rewritten = decisions.map(without);
    if (isDeepStrictEqual(rewritten, decisions)) continue;
    // The copy goes first: once the file has changed, nothing is left to tell that the copy has not.
    const copies = rewritten.flatMap((recorded) => {
      const taken = byId.get(recorded.id);
      return taken ? { logFile: first, recorded, applied: taken } : [];
    });
    await saveCopies(store.stateDb, copies);
    await rewriteLogFile(store.dataDir, rewritten);
    hasChanged = true;
  }
  return hasChanged;
}
