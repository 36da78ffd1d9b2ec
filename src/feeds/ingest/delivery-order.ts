import type { DocumentSettings } from '../../project/document-schema.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { fileDate } from './file-date.js';

/** What a delivery is ranked by. Times are in milliseconds. */
export interface SortKey {
  /** Its file date, else its modification time. */
  readonly time: number;
  readonly modified: number;
  readonly name: string;
}

export type Rankable = Pick<Delivery, 'id' | 'file' | 'modified_at' | 'ranked_by'>;
type Settings = Pick<DocumentSettings, 'file_date' | 'order'>;

export function sortKey(name: string, modified: number, { file_date }: Settings): SortKey {
  const date = file_date && fileDate(name, file_date);
  // The padding puts part10 after part9.
  return {
    time: date ? Date.parse(date) : modified,
    modified,
    name: name.replace(/\d+/g, (digits) => digits.padStart(20, '0')),
  };
}

export function compareKeys(a: SortKey, b: SortKey): number {
  return a.time - b.time || a.modified - b.modified || Number(a.name > b.name) - Number(a.name < b.name);
}

/**
 * Ranks a feed's deliveries, given in the order of arrival. The ranks are the feed's own ids, dealt out again in order,
 * so a delivery's rank is its id unless one came late. A new delivery never changes the order of the others.
 */
export function rankDeliveries(deliveries: readonly Rankable[], settings: Settings): Map<number, number> {
  const lastOfName = new Map<string, SortKey>();
  let highest: SortKey | undefined;
  const keyed = deliveries.map(({ id, file, modified_at, ranked_by }) => {
    const own = sortKey(file, Date.parse(`${modified_at.replace(' ', 'T')}Z`), settings);
    const follows = ranked_by === 'time' && settings.order === 'time' ? lastOfName.get(file) : highest;
    const key = later(own, follows);
    lastOfName.set(file, key);
    highest = later(key, highest);
    return { id, key };
  });
  keyed.sort((a, b) => compareKeys(a.key, b.key) || a.id - b.id);
  return new Map(keyed.map(({ id }, index) => [id, deliveries[index]?.id ?? id]));
}

function later(key: SortKey, other?: SortKey): SortKey {
  return other && compareKeys(other, key) > 0 ? other : key;
}
