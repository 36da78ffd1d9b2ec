import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { inFolder, session } from '../formats/read.js';
import { capped, seeded, soup } from './cap.js';

const draw = <T>(cases: number, inputs: fc.Arbitrary<T>) => fc.sample(inputs, { ...seeded(cases), unbiased: true });

/** What the expressions over `v` make of each text. An error in any would refuse a whole file. */
function parsed(texts: string[], ...expressions: string[]) {
  return inFolder((folder) => {
    writeFileSync(`${folder}/texts.json`, JSON.stringify(texts.map((text) => ({ text }))));
    const source = `select parse.text(text) as v from read_json('${folder}/texts.json', columns = {text: 'varchar'})`;
    const list = expressions.map((expression) => `cast(${expression} as varchar)`);
    return capped(
      texts[0],
      async () => (await session.text(`with one as materialized (${source}) select ${list} from one`)).rows,
    );
  });
}

describe('numbers', () => {
  const SCALE = 4;
  const scaled = (text: string) => BigInt(text.replace('.', ''));

  /** The one value that a text can mean, in ten-thousandths. Undefined when that would lose digits. */
  function meaning(written: string, mark: string) {
    const text = written
      .replace(/kr\.|EUR/g, '')
      .replaceAll('７', '7')
      .replaceAll('−', '-')
      .trim();
    const [, body, exponent = '0'] = /^(.*?)(?:e([-+]?\d+))?$/is.exec(text);
    // A number with an exponent is never grouped, so either mark is its decimal one.
    const [whole, fraction = '', extra] = body
      .split(body === text ? mark : /[.,]/)
      .map((part) => part.replace(/\D/g, ''));
    const shift = SCALE + Number(exponent) - fraction.length;
    const [digits, power] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(shift))];
    if (extra !== undefined || (shift < 0 && digits % power !== 0n)) return undefined;
    const isNegative = /[-(]/.test(body.replace(/(?<=\d[.,:])--?/, ''));
    return (isNegative ? -1n : 1n) * (shift < 0 ? digits / power : digits * power);
  }

  const digits = ['0', '1', '5', '9', '00', '123', '000', '9999999999', '７'];
  const marks = ['.', ',', ' ', "'", '\u00a0', '-', '−', '+', '(', ')', ':', '_', 'e', 'E+', 'e-', '€', 'kr.', 'EUR'];
  const others = ['x', '%', '0x', 'inf', 'NaN', '\n', '٣', '²'];
  const scientific = fc.tuple(
    soup(digits, 2),
    fc.constantFrom('.', ',', ''),
    soup(digits, 2),
    fc.integer({ min: -25, max: 25 }),
  );
  const texts = [
    ...draw(6000, soup([...digits, ...digits, ...digits, ...marks, '.', ',', ...others], 6)),
    ...draw(1500, scientific).map(([whole, mark, fraction, exponent]) => `${whole}${mark}${fraction}e${exponent}`),
  ];

  it.each(['.', ','])('are read exactly or not at all, with the mark "%s"', async (mark) => {
    const rows = await parsed(
      texts,
      `try_cast(parse.number(v, '${mark}', ${SCALE}) as decimal(38,${SCALE}))`,
      `try_cast(parse.number(v, '${mark}', 2) as decimal(18,2)) || '00'`,
      `try_cast(parse.number(v, '${mark}', 0) as bigint) || '.0000'`,
      'parse.number_evidence(v)',
    );
    const read = rows.flatMap((row, at) => row.slice(0, 3).flatMap((value) => (value ? [[texts[at], value]] : [])));
    expect(read.length).toBeGreaterThan(texts.length / 5);
    const misread = read.filter(([text, value]) => /[x%fN_٣²]/.test(text) || scaled(value) !== meaning(text, mark));
    expect(misread.slice(0, 20)).toEqual([]);
  });
});

describe('dates', () => {
  const two = (number: number) => String(number).padStart(2, '0');
  const NAMES = 'Nul Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec Und'.split(' ');
  const DAYS = [
    ({ y, m, d }) => `${y}-${two(m)}-${two(d)}`,
    ({ y, m, d }) => `${y}${two(m)}${two(d)}`,
    ({ y, m, d }) => `${y}/${m}/${d}`,
    ({ y, m, d }) => `${d}.${m}.${y}`,
    ({ y, m, d }) => `${two(d)}.${two(m)}.${two(y % 100)}`,
    ({ y, m, d }) => `${m}/${d}/${y}`,
    ({ y, m, d }) => `${two(m)}-${two(d)}-${two(y % 100)}`,
    ({ y, m, d }) => `${d}-${NAMES[m]}-${y}`,
    ({ y, m, d }) => `${NAMES[m]} ${d}, ${y}`,
  ];
  const TIMES = [
    ({ h, i, s }) => `T${two(h)}:${two(i)}:${two(s)}`,
    ({ h, i, s }) => ` ${two(h)}:${two(i)}:${two(s)}.000`,
    ({ h, i, s }) => ` ${h}.${two(i)}.${two(s)}`,
    ({ h, i, s }) => ` ${h > 23 ? h : h % 12 || 12}:${two(i)}:${two(s)} ${h < 12 ? 'AM' : 'pm'}`,
  ];
  const ZONES = { '': 0, Z: 0, ' UTC': 0, '+02:00': 120, ' -0930': -570, '+14': 840, ' GMT-03:30': -210 };
  const moment = fc.record({
    y: fc.integer({ min: 1969, max: 2068 }),
    m: fc.nat(13),
    d: fc.oneof(fc.nat(32), fc.integer({ min: 28, max: 31 })),
    h: fc.nat(24),
    i: fc.nat(60),
    s: fc.nat(60),
    day: fc.constantFrom(...DAYS),
    time: fc.constantFrom(...TIMES),
    zone: fc.constantFrom(...Object.keys(ZONES)),
  });

  it('in any format give their instant, and one that does not exist gives none', async () => {
    const moments = draw(3000, moment);
    const texts = moments.map((one) => one.day(one) + one.time(one) + one.zone);
    const rows = await parsed(texts, "parse.as_timestamp(v, 'mdy')", "parse.as_date(v, 'mdy')");
    const wrong = moments.flatMap(({ y, m, d, h, i, s, zone }, at) => {
      const local = new Date(Date.UTC(y, m - 1, d, h, i, s)).toISOString();
      const exists = local.startsWith(`${y}-${two(m)}-${two(d)}T${two(h)}:${two(i)}:${two(s)}`);
      const instant = new Date(Date.parse(local) - ZONES[zone] * 60_000).toISOString().slice(0, 19).replace('T', ' ');
      return String(rows[at]) === String(exists ? [instant, local.slice(0, 10)] : [null, null])
        ? []
        : [[texts[at], rows[at]]];
    });
    expect(wrong.slice(0, 20)).toEqual([]);
  });

  it('that are read have their year, month and day in the text, and no other number', async () => {
    const part = fc.constantFrom(
      '1',
      '02',
      '12',
      '13',
      '31',
      '0',
      '25',
      '2025',
      '0025',
      '20251',
      '99999999999',
      'Feb',
      'jui',
      'infinity',
      '',
    );
    const gap = fc.constantFrom('-', '/', '.', '. ', ' ', ', ', '', 'th ', '\n');
    const texts = draw(6000, fc.tuple(part, gap, part, gap, part)).map((parts) => parts.join(''));
    const rows = await parsed(
      texts,
      "parse.as_date(v, 'dmy')",
      'parse.date_evidence(v)',
      'parse.epoch_days(v)',
      'parse.epoch_millis(v)',
    );
    const read = rows.flatMap(([date], at) => (date ? [[texts[at], date]] : []));
    expect(read.length).toBeGreaterThan(30);
    const misread = read.filter(([text, date]) => {
      const [y, m, d] = date.split('-').map(Number);
      const [year, month, day] = [`(${y}|${two(y % 100)})`, `(0?${m}|${NAMES[m]})`, `0?${d}`];
      const orders = [
        [year, month, day],
        [day, month, year],
        [NAMES[m], day, year],
      ];
      // A word may be the day of the week.
      return !orders.some((order) => new RegExp(`^\\D*${order.join('[-/., th]*')}\\W*$`).test(text));
    });
    expect(misread.slice(0, 20)).toEqual([]);
  });
});

it('a value of a megabyte is no number and no date', async () => {
  const texts = ['1', '1,', '1.000', '(', '- ', 'Jan ', '1/', ' 1:00', 'é'].map(
    (piece) => `1${piece.repeat(1e6 / piece.length)}`,
  );
  const rows = await parsed(
    texts,
    "try_cast(parse.number(v, ',', 2) as decimal(18,2))",
    "parse.as_timestamp(v, 'dmy')",
    'parse.date_evidence(v)',
  );
  expect(rows.flat().filter(Boolean)).toEqual([]);
});
