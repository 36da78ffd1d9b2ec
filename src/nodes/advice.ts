// The commands that settle what a feed has left open.

export interface Place {
  readonly feed: string;
  readonly file: string;
  readonly delivery_id: number;
}

const REASON = '--reason "…"';

/** A name that a shell would change, or take for a flag, is given as its delivery's id. */
function fileWords({ feed, file, delivery_id }: Place): string {
  return /^\w[\w./-]*$/.test(file) ? `${file} --feed ${feed}` : String(delivery_id);
}

export function retractCommand(delivery: number): string {
  return `bluebill retract ${delivery} ${REASON}`;
}

export function dismissCommand(place: Place, row?: number): string {
  return `bluebill dismiss ${fileWords(place)}${row === undefined ? '' : ` --row ${row}`} ${REASON}`;
}

export function correctCommand(place: Place, row: number, column?: string | null): string {
  const set = `${column && /^[\p{L}\p{N}_][\p{L}\p{N} _.@[\]-]*$/u.test(column) ? column : 'COLUMN'}=…`;
  return `bluebill correct ${fileWords(place)} --row ${row} --set ${/[ [\]]/.test(set) ? `"${set}"` : set} ${REASON}`;
}

export function refusalAdvice(place: Place): string {
  return `If it is not wanted, run: ${dismissCommand(place)}`;
}

export const SETTLE_REJECTS = 'ops.quarantine says why. Settle each with "bluebill correct" or "bluebill dismiss"';
export const SETTLE_REFUSALS = 'ops.files says why. Have each sent again, or settle it with "bluebill dismiss"';
