const HOUR_MS = 3_600_000;
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

/** Round values that span these and zero. */
export function ticksOver(values: readonly number[]): number[] {
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const rough = (high - low || 1) / 4;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 2.5, 5].find((size) => size * unit >= rough) ?? 10);
  const [first, last] = [Math.floor(low / step), Math.ceil((high === low ? 1 : high) / step)];
  return Array.from({ length: last - first + 1 }, (_tick, index) => Number(((first + index) * step).toPrecision(12)));
}

export function tickText(value: number): string {
  return value.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 4 });
}

export interface Axis {
  /** The middle of each value's band, from 0 to 1. */
  readonly middles: readonly number[];
  readonly band: number;
  readonly labels: readonly string[];
}

/** Times are spaced to scale, so an hour without rows shows as a gap. Anything else is spaced evenly. */
export function axisOver(values: readonly (string | null)[], type: string, hasBars = false): Axis {
  const texts = values.map((value) => value ?? 'null');
  const times = texts.map((text) =>
    Date.parse(`${text.slice(0, 10)}T${text.slice(11, 23).replace(/[+-].*/, '') || '00:00'}Z`),
  );
  const isTime = /^(DATE|TIMESTAMP)/.test(type) && times.every((time, index) => time > (times[index - 1] ?? -Infinity));
  const places = isTime ? times : texts.map((_text, index) => index);
  const least =
    places.length > 1 ? Math.min(...places.slice(1).map((place, index) => place - (places[index] ?? 0))) : 1;
  // Two bars that are five hours apart are still an hour wide each.
  const step = isTime && hasBars && least < 24 * HOUR_MS ? Math.min(least, HOUR_MS) : least;
  const [first = 0] = places;
  const length = (places.at(-1) ?? 0) - first + step;
  return {
    middles: places.map((place) => (place - first + step / 2) / length),
    band: step / length,
    labels: isTime ? timeLabels(texts) : texts,
  };
}

function timeLabels(texts: readonly string[]): string[] {
  const hasTime = texts.some((text) => /[1-9]/.test(text.slice(11, 19)));
  const isMonthly = !hasTime && texts.every((text) => text.slice(8, 10) === '01');
  return texts.map((text) => {
    const month = MONTHS[Number(text.slice(5, 7)) - 1];
    return isMonthly
      ? `${month} ${text.slice(0, 4)}`
      : `${Number(text.slice(8, 10))} ${month}${hasTime ? ` ${text.slice(11, 16)}` : ''}`;
  });
}
