import fc from 'fast-check';
import { expect, it } from 'vitest';
import { literal } from '../../src/core/sql.js';
import { withSandbox } from '../../src/store/open.js';
import { ClusterSession } from '../../src/store/spark/session.js';
import { TestProject } from '../support/project.js';
import { linkTo, onSpark } from './support.js';

const seed = Number(process.env.SEED ?? 1);
const count = Number(process.env.RUNS ?? 400);

/** Works out each expression over each row on both engines, and expects the same text. */
async function expectAlike(rowsSql: string, expressions: string[], rest = '') {
  const project = new TestProject(onSpark());
  const link = linkTo(project);
  const { functionsSql, project: loaded } = project.compile();
  await withSandbox({ target: loaded.target, projectDir: project.dir, functionsSql }, async (local) => {
    const session = new ClusterSession(local, link, async () => undefined);
    const rows = await session.stage(`select row_number() over () as n, * from (${rowsSql})`);
    const sql = `select ${rest.includes('group by') ? 'min(n) + grouping(i % 5) / 2' : 'n'} as _n, ${expressions.map((one, at) => `${one} as e${at}`).join(', ')} from ${rows} ${rest}`;
    const prepared = await session.prepare(sql);
    const files = await session.write(prepared.sql, link.newFolder());
    const casts = prepared.columns.map(({ name, type }) => `cast(${name} as ${type}) as ${name}`);
    const actual = await local.text(
      `select ${casts} from read_parquet([${files.map((file) => literal(link.here(file)))}]) order by _n`,
    );
    const expected = await local.text(`from (${sql}) order by _n`);
    const inputs = (await local.text(`from ${rows} order by n`)).rows;
    const differences = expected.rows.flatMap((row, at) =>
      expressions.flatMap((expression, index) => {
        const [duckDb, spark] = [row[index + 1], actual.rows[at]?.[index + 1]];
        return duckDb === spark
          ? []
          : JSON.stringify({ expression, row: inputs[Math.floor(Number(row[0])) - 1].slice(1), duckDb, spark });
      }),
    );
    const firstOfEach = expressions.flatMap((one) =>
      differences.filter((text) => text.includes(JSON.stringify(one))).slice(0, 4),
    );
    expect(firstOfEach).toEqual([]);
    expect(actual.rows).toHaveLength(expected.rows.length);
    for (const [index, expression] of expressions.entries())
      expect(
        expected.rows.some((row) => row[index + 1] !== null),
        `${expression} is NULL for all rows`,
      ).toBe(true);
  });
}

const valuesOf = (rows: unknown[][], names: string) =>
  `from (values ${rows.map((row) => `(${row.map(literal)})`)}) as given (${names})`;
const texts = (chosen: string[], generated: fc.Arbitrary<string>) =>
  valuesOf(
    [null, '', ...chosen, ...fc.sample(generated, { seed, numRuns: count })].map((v) => [v]),
    'v',
  );
const oneOf = (words: string) => fc.constantFrom(...words.split('|'));
const joined = (...parts: fc.Arbitrary<unknown>[]) => fc.tuple(...parts).map((all) => all.join(''));
const number = (min: number, max: number, width = 0) =>
  fc.integer({ min, max }).map((n) => String(n).padStart(width, '0'));
const loose = (max: number) => fc.oneof(number(0, max), number(0, max, 2));

it('reads numbers as DuckDB does', async () => {
  const amount = joined(
    oneOf('||||-|+|(|€ |$|−|kr '),
    fc.oneof(
      number(0, 999),
      number(0, 2_000_000_000),
      joined(number(1, 999), oneOf(",|.| |'|\u00a0"), number(0, 999, 3)),
    ),
    fc.oneof(fc.constant(''), joined(oneOf('.|.|,'), fc.oneof(number(0, 99, 2), number(0, 99_999)))),
    oneOf('||||||-|)| €|,-|e2|E+03|E-2|e+15|%|0'),
  );
  const chosen = [
    '.5',
    '5.',
    '-.5',
    '0x1F',
    '１２',
    '1_000',
    '9'.repeat(19),
    '9'.repeat(40),
    '1e400',
    '-0',
    '-0.00',
    'NaN',
    '1e99',
    '2147483648',
    '1.005',
    '-2.5',
    '1e-30',
    '50¢',
    '₹5',
    '1200円',
    '1736937000.25',
  ];
  await expectAlike(texts(chosen, amount), [
    'parse.number_evidence(v)',
    "try_cast(parse.number(v, '.', 2) as decimal(18, 2))",
    "try_cast(parse.number(v, ',', 4) as decimal(9, 4))",
    "try_cast(parse.number(v, '.', 0) as integer)",
    "try_cast(parse.number(v, ',', 0) as bigint)",
    "try_cast(parse.any_number(v, '.') as decimal(18, 2))",
    "try_cast(parse.any_number(v, '.') as integer)",
    "parse.finite(try_cast(parse.any_number(v, ',') as double))",
    "parse.why_not_number(v, '.', 'integer')",
    'parse.epoch_micros(v)',
    'parse.epoch_millis(v)',
    'parse.epoch_days(v)',
    'parse.epoch_seconds(v)',
    'parse.is_rounded_id(v)',
  ]);
});

it('reads dates and times as DuckDB does', async () => {
  const year = fc.oneof(number(1990, 2040), number(0, 99, 2), number(1000, 9999));
  const mark = oneOf('-|/|.|. ');
  const month = oneOf('jan|Feb|März|août|juil.|Sept|jui|maaliskuuta|x');
  const day = fc.oneof(
    joined(number(1990, 2040), oneOf('-'), number(1, 12, 2), oneOf('-'), number(1, 31, 2)),
    mark.chain((one) => joined(loose(32), oneOf(one), loose(13), oneOf(one), year)),
    mark.chain((one) => joined(year, oneOf(one), loose(13), oneOf(one), loose(32))),
    joined(number(1990, 2040), number(0, 13, 2), number(0, 32, 2)),
    joined(oneOf('|Mon, '), loose(31), oneOf(' |-|th '), month, oneOf(' |-|, '), year),
  );
  const time = joined(
    oneOf(' |T|, '),
    loose(24),
    oneOf(':'),
    number(0, 60, 2),
    fc.oneof(oneOf(''), joined(oneOf(':'), number(0, 61, 2), oneOf('||.5|.123456|.9999999|,25'))),
    oneOf('|||Z| PM| a.m.|+01:00|-0530| UTC'),
  );
  const chosen = [
    '2025-03-30 02:30:00',
    '2025-10-26 02:30:00',
    '2025-10-26 01:59:59',
    '1582-10-10',
    '1000-02-29',
    '9999-12-31 23:59:59',
    '2024-02-29',
    '45000',
    '05-Feb-2025',
    '5-FEB-2025',
    '5-February-2025',
    '1/2/25',
    '1.2.5',
    '1/ 2/2025',
    '1850-06-01 12:00:00',
    '2100-07-01 12:00:00',
  ];
  await expectAlike(texts(chosen, joined(day, fc.oneof(oneOf(''), time))), [
    'parse.date_evidence(v)',
    "parse.as_date(v, 'dmy')",
    "parse.as_date(v, 'ymd')",
    "parse.as_timestamp(v, 'mdy')",
    "parse.zoned_timestamp(v, 'dmy', 'Europe/Madrid', 'Australia/Sydney')",
    "parse.formatted(v, '%d/%m/%Y')",
    "parse.formatted(v, '%Y%m%d')",
    "parse.formatted(v, '%d.%m.%y')",
    "parse.formatted(v, '%Y-%m-%d %H:%M')",
    "parse.formatted(v, '%d-%b-%Y')",
  ]);
});

const PIECES =
  'a|B|ng|  | |\t|\n|\r|\u00a0|\u200b|é|e\u0301|Å|A\u030a|ß|İ|ı|Σ|ς|ø|Ł|\'|\\|"|%|_|$1|$|{x}|,|.|7|日本|😀|ﬁ|o\u0323\u0302|ệ|TRUE|nej|Sí';
const text = fc.array(oneOf(PIECES), { maxLength: 6 }).map((pieces) => pieces.join(''));

it('works on text as DuckDB does', async () => {
  await expectAlike(texts(['\u1112\u1161\u11ab', 'ǅ', 'ŉ', 'ᾳ'], text), [
    ...[
      'parse.text',
      'parse.as_boolean',
      'parse.fields',
      'lower',
      'upper',
      'trim',
      'ltrim',
      'length',
      'strlen',
      'md5',
    ].map((name) => `${name}(v)`),
    'strip_accents(parse.text(v))',
    ...[
      'left(v, 2)',
      'left(v, -1)',
      'right(v, 2)',
      'substr(v, 2, 3)',
      'substr(v, -2)',
      'substr(v, 0, 2)',
      'v[2:4]',
      'v[-1]',
    ],
    ...["split_part(v, ' ', 2)", "string_split(v, '.')", "strpos(v, 'ng')", "replace(v, '\\', '/')", "lpad(v, 5, '*')"],
    ...[
      "v like '%\\_%'",
      "v ilike '%b%'",
      "v < 'b'",
      'concat(v, null, 1.50)',
      "v || 'x'",
      "concat_ws('-', v, null, 2)",
    ],
    ...[
      "regexp_replace(v, '(\\w)(\\W)', '\\2$\\1')",
      "regexp_replace(v, '\\s+$|^.', '', 'g')",
      "regexp_extract(v, '[^\\pL\\pN]+')",
      "regexp_matches(v, '\\bng\\b')",
    ],
    ...[
      "damerau_levenshtein(v, 'ang B')",
      "levenshtein(v, 'ang é')",
      "json_object('a', v, 'b', 1)::varchar",
      "json_object('a b', v) ->> 'a b'",
    ],
  ]);
});

it('does sums and casts as DuckDB does', async () => {
  const decimal = (digits: number) =>
    joined(oneOf('|-'), number(0, 10 ** digits), oneOf('.'), oneOf('00|50|05|25|99|45|01'));
  const rows = fc.sample(
    fc.tuple(decimal(9), decimal(2), fc.integer({ min: -50, max: 50 }), fc.integer({ min: 0, max: 30_000 })),
    { seed, numRuns: count },
  );
  const typed = `select a::decimal(18, 2) as a, b::decimal(18, 4) as b, i, (a::double / 7) as x, date '1980-01-31' + d as d,
    timestamp '2020-02-29 10:00:00.25' + to_seconds(d * 4001) as t ${valuesOf([...rows, [null, '0', 0, 1], ['1', null, null, 2]], 'a, b, i, d')}`;
  await expectAlike(typed, [
    ...[
      'a + b',
      'a - i',
      'a::decimal(38, 2) * b',
      'a / b',
      'i // 7',
      'i % 7',
      'i >> 2',
      '(1::bigint << (i & 31)) | 1',
      'a % 3',
      '7 / i',
      '-a',
      'abs(b)',
      'greatest(a, b, i)',
    ],
    ...[
      'round(a, 1)',
      'round(b)',
      'round(a, -2)',
      'round(x, 2)',
      'round(a / 8, 2)',
      'floor(b)',
      'ceil(x)',
      'sign(a)',
      'coalesce(a, b, 0)',
    ],
    ...[
      'b::integer',
      '(i / 2)::integer',
      'x::decimal(18, 2)',
      '(a::decimal(38, 2) * b)::decimal(18, 2)',
      'a::varchar',
      'x::varchar',
      '(x * 1e12)::varchar',
      '(1 / x / 1e3)::varchar',
    ],
    ...[
      'try_cast(a as decimal(9, 2))',
      'try(i * 100000000)',
      "format('{:.2f}', b::double / 2)",
      "a > '10.005'",
      "i in ('1', 2)",
      'a::double = x * 7',
    ],
    ...[
      'd + i',
      "d - date '2000-01-01'",
      'd + interval 1 month',
      't - interval 90 minutes',
      "date_trunc('month', d)",
      "date_trunc('week', t)",
      'last_day(d)',
    ],
    ...[
      "date_diff('day', d, t)",
      "date_diff('month', d, t)",
      ...['week', 'quarter', 'hour', 'minute', 'second'].map((part) => `date_diff('${part}', t, d - 9000)`),
      'monthname(d) || dayname(t) || dayofyear(d)',
      'year(d)',
      'week(d)',
      'isodow(d)',
      'extract(hour from t)',
      'epoch(t)',
      't::date',
      't::varchar',
      'd < t',
    ],
    ...["strftime(t, '%d.%m.%Y %H:%M:%S')", "strftime(d, '%b %-d, %y')"],
  ]);
  const order = 'order by a desc, n';
  await expectAlike(
    typed,
    [
      ...[
        'count(*)',
        'count(distinct b)',
        'sum(a)',
        'sum(i)',
        'avg(i)',
        'min(d)',
        'sum(a) filter (b > 0)',
        'bool_or(b > 90)',
        'count_if(b > 0)',
        'median(i)',
        'grouping(i % 5)',
      ],
      ...['arg_max(a, n)', `first(b ${order})`, `list(i ${order})`, `string_agg(d::varchar, ';' ${order})`],
    ],
    'group by rollup (i % 5)',
  );
  await expectAlike(typed, [
    ...[
      `row_number() over (${order})`,
      'rank() over (order by i)',
      `lag(a, 2, 0) over (partition by i ${order})`,
      `sum(a) over (${order} rows 2 preceding)`,
    ],
    ...[
      'count(*) over (order by d range between interval 40 days preceding and current row)',
      `last_value(a ignore nulls) over (order by n)`,
    ],
  ]);
});
