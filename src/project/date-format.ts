const PATTERNS: Readonly<Record<string, string>> = {
  ...{ yyyy: '%Y', YYYY: '%Y', uuuu: '%Y', yy: '%y', YY: '%y', dd: '%d', DD: '%d', d: '%d', D: '%d', DDD: '%j' },
  ...{ MMMM: '%B', mmmm: '%B', MMM: '%b', mmm: '%b', MM: '%m', M: '%m', mm: '%M', m: '%M' },
  ...{ HH: '%H', H: '%H', hh: '%I', h: '%I', ss: '%S', SS: '%S', SSSSSS: '%f', SSS: '%g', a: '%p', XXX: '%z', Z: '%z' },
};

/** A format in the codes of strptime. Teams that come from Spark write `dd/MM/yyyy`, and from a spreadsheet `dd/mm/yyyy`. */
export function strptimeFormat(format: string): string {
  if (format.includes('%')) return format;
  let codes = format.replace(
    /'([^']*)'|([A-Za-z])\2*/g,
    (token, quoted?: string) => quoted ?? PATTERNS[token] ?? token,
  );
  // What follows the hour is the minute, however it is written. Elsewhere, mm is the month that the format lacks.
  codes = codes.replace(/(%[HI]:?)%m/, '$1%M');
  if (codes.includes('%d') && !/%[mbB]/.test(codes)) codes = codes.replace(/(?<!%[HI][^%]?)%M/, '%m');
  // Without AM or PM, 12:30 is not half past midnight.
  return codes.includes('%p') ? codes : codes.replace('%I', '%H');
}

/** The parts of a date that a format does not give. strptime would make them up: January, the first, or 1900. */
export function missingDateParts(format: string): string[] {
  const codes = new Set(Array.from(strptimeFormat(format).matchAll(/%-?(.)/g), ([, code]) => code));
  const has = (letters: string): boolean => [...letters].some((letter) => codes.has(letter));
  if (has('cxs')) return [];
  const hasDayOfYear = has('j') || (has('UWV') && has('aAwu'));
  const parts = { year: has('YyG'), month: hasDayOfYear || has('mbBh'), day: hasDayOfYear || has('d') };
  return Object.entries(parts).flatMap(([part, isGiven]) => (isGiven ? [] : part));
}
