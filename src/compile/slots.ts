// Compiled SQL holds a slot wherever it reads a relation. A run fills each slot with what the occasion needs:
// the table itself, only its new rows, or a unit test's fixture. The marks are Unicode noncharacters.
const SLOT = /\ufdd0([^\ufdd1]*)\ufdd1/g;

/** The slot for a node's own table. */
export const SELF = 'self';

/** Before a table's name, the slot for the rows that came to it and left it. */
const CHANGES = 'changes of ';

export function changesOf(table: string): string {
  return CHANGES + table;
}

/** The table whose changes a slot stands for, if it does. */
export function changedTable(name: string): string | undefined {
  return name.startsWith(CHANGES) ? name.slice(CHANGES.length) : undefined;
}

export function slot(name: string): string {
  return `\ufdd0${name}\ufdd1`;
}

function namesIn(sql: string): string[] {
  return Array.from(sql.matchAll(SLOT), (match) => match[1] ?? '');
}

/** What SQL reads, whether whole or by its changes. */
export function slotsIn(sql: string): string[] {
  return [...new Set(namesIn(sql).map((name) => changedTable(name) ?? name))];
}

export function followedIn(sql: string): string[] {
  return [...new Set(namesIn(sql).flatMap((name) => changedTable(name) ?? []))];
}

export function fillSlots(sql: string, fill: (name: string) => string): string {
  return sql.replace(SLOT, (_slot, name: string) => fill(name));
}

/** The slot for the records of the deliveries being read. */
export const RECORDS = 'records';

/** The step that a feed's transform.sql reads as `{{input}}`. */
export const DELIVERED = 'delivered';
