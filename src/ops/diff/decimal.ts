/** Adds and subtracts subtotals that are given as text, without rounding. One that is not finite makes it NaN. */
export function netOf(plus: readonly string[], minus: readonly string[] = []): string {
  const terms = [...plus, ...minus].map((text, at) => {
    const [, whole, fraction = '', exponent = '0'] = /^(-?\d*)(?:\.(\d+))?(?:e([-+]?\d+))?$/.exec(text) ?? [];
    if (whole === undefined) return undefined;
    const digits = BigInt(whole + fraction);
    return { digits: at < plus.length ? digits : -digits, scale: fraction.length - Number(exponent) };
  });
  if (!terms.every((term) => term !== undefined)) return 'NaN';
  const scale = Math.max(0, ...terms.map((term) => term.scale));
  const total = terms.reduce((sum, term) => sum + term.digits * 10n ** BigInt(scale - term.scale), 0n);
  const digits = String(total < 0n ? -total : total).padStart(scale + 1, '0');
  return `${total < 0n ? '-' : ''}${scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
}
