import type { LookBack } from './feed-checks.js';

/** A value that rises as records change. Rounded down, which can only widen the next extraction. */
export type Mark =
  | { readonly kind: 'number'; readonly value: bigint }
  /** `value` is in milliseconds. `zone` is the offset as written, and undefined for a date alone. */
  | { readonly kind: 'time'; readonly value: number; readonly zone?: string };

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.\d+)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;
const HOUR_MS = 3_600_000;
const DEFAULT_LOOK_BACK = { time: 10 * 60_000, number: 1000 } as const;

export function parseMark(text: string): Mark | undefined {
  const [, whole, fraction] = /^(-?\d{1,65})(\.\d+)?$/.exec(text) ?? [];
  if (whole) return { kind: 'number', value: BigInt(whole) - (fraction && whole.startsWith('-') ? 1n : 0n) };
  const [, date, time, zone = ''] = TIME.exec(text) ?? [];
  const value = Date.parse(`${date}T${time ?? '00:00'}Z`) - offsetMs(zone);
  return Number.isNaN(value) ? undefined : { kind: 'time', value, zone: time && zone };
}

/** Where the next extraction starts, inclusive. The overlap catches what was committed late or at the same instant. */
export function lookBackFrom(mark: Mark, lookBack: LookBack): Mark {
  checkLookBack(mark.kind, lookBack);
  const amount = lookBack?.amount ?? DEFAULT_LOOK_BACK[mark.kind];
  if (mark.kind === 'time') {
    const back = amount + (mayRepeat(mark) ? HOUR_MS : 0);
    return { ...mark, value: Math.max(mark.value - back, Math.min(mark.value, 0)) };
  }
  const value = mark.value - BigInt(amount);
  return { kind: 'number', value: value < 0n && mark.value >= 0n ? 0n : value };
}

/** A time without an offset may be local. When clocks go back, an hour between 23:00 and 04:00 comes twice. */
function mayRepeat({ value, zone }: Extract<Mark, { kind: 'time' }>): boolean {
  const hour = new Date(value).getUTCHours();
  return zone === '' && (hour >= 23 || hour < 4);
}

/** The day to ask from. A source counts days in its own zone, which may be up to 12 hours behind UTC. */
export function earliestDay(mark: Mark): string {
  const isInstant = mark.kind === 'time' && mark.zone;
  return formatMark(isInstant ? { ...mark, value: mark.value - 12 * HOUR_MS, zone: 'Z' } : mark).slice(0, 10);
}

export function checkLookBack(kind: Mark['kind'], lookBack: LookBack): void {
  if (!lookBack?.amount || lookBack.kind === kind) return;
  const wanted = kind === 'time' ? 'a duration such as 10m' : 'a number such as 1000';
  throw new Error(`the incremental values are ${kind}s, so look_back must be ${wanted}`);
}

/** In the source's own zone, because it may ignore an offset. */
export function formatMark(mark: Mark, separator: ' ' | 'T' = 'T'): string {
  if (mark.kind === 'number') return String(mark.value);
  const local = new Date(mark.value + offsetMs(mark.zone ?? '')).toISOString();
  return local.slice(0, 10) + (mark.zone === undefined ? '' : separator + local.slice(11, 19) + mark.zone);
}

function offsetMs(zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}
