// Amounts arrive as text and stay text. Doubles are used only for positions in a chart.

const DECIMAL = /^(-?)(\d+)(?:\.(\d+))?$/;

/** Separates thousands, and changes no digit. */
export function grouped(value: string | number): string {
  const [, sign, whole, fraction] = DECIMAL.exec(String(value)) ?? [];
  if (whole === undefined) return String(value);
  return `${sign}${whole.replace(/\B(?=(\d{3})+$)/g, ',')}${fraction === undefined ? '' : `.${fraction}`}`;
}

/** Undefined unless every value is a plain decimal. */
export function exactSum(values: readonly (string | null)[]): string | undefined {
  const parts = values.flatMap((value) => {
    const [, sign, whole, fraction = ''] = DECIMAL.exec(value ?? '') ?? [];
    return whole === undefined ? [] : { whole: `${sign}${whole}`, fraction };
  });
  if (parts.length < values.length) return undefined;
  const scale = Math.max(0, ...parts.map(({ fraction }) => fraction.length));
  const total = parts.reduce((sum, { whole, fraction }) => sum + BigInt(whole + fraction.padEnd(scale, '0')), 0n);
  const digits = String(total < 0n ? -total : total).padStart(scale + 1, '0');
  return `${total < 0n ? '-' : ''}${digits.slice(0, digits.length - scale)}${scale > 0 ? `.${digits.slice(-scale)}` : ''}`;
}

export function counted(count: number, noun: string, nouns = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : nouns}`;
}

/** Rounds down, so that 100% means all. */
export function percent(part: number, whole: number): string {
  return whole === 0 ? '–' : `${Math.floor((part * 1000) / whole) / 10}%`;
}

export function duration(seconds: number | null): string {
  if (seconds === null) return '–';
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 60) return `${seconds.toFixed(1)} s`;
  const [minutes, hours] = [Math.floor(seconds / 60), Math.floor(seconds / 3600)];
  return hours > 0 ? `${hours} h ${minutes % 60} min` : `${minutes} min ${Math.floor(seconds % 60)} s`;
}

export function utc(iso: string): string {
  return `${iso.slice(0, 19).replace('T', ' ')} UTC`;
}

const UNITS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

export function relative(iso: string): string {
  const age = Date.now() - Date.parse(iso);
  const [unit, length] = UNITS.find(([, ms]) => Math.abs(age) >= ms) ?? [];
  if (!unit) return age < -5000 ? 'within a minute' : 'just now';
  const span = counted(Math.floor(Math.abs(age) / length), unit);
  return age < 0 ? `in ${span}` : `${span} ago`;
}

export function isNumberType(type: string): boolean {
  return /^(U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?|DECIMAL\([\d, ]*\)|DOUBLE|FLOAT)$/.test(type);
}

/** `silver.billing_invoice` and `feed:billing_invoice` give `billing_invoice`. */
export function bareName(name: string): string {
  return name.replace(/^[^.:]*[.:]/, '');
}

export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
