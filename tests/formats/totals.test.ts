import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { lines, read } from './read.js';

const invoices = ['id;name;date;amount', '1;A;2025-01-01;10.00', '2;B;2025-01-02;20.00'];
const nordic = ['id;name;date;amount', 'F1;A;01.01.2025;1 000,50', 'F2;B;02.01.2025;(20,00)'];
const withCurrency = ['id;date;amount;currency', '1;2025-01-01;10;SEK', '2;2025-01-02;20;SEK'];
const reversed = ['amount;date;name;id', '10;2025-01-01;A;7', '25;2025-01-02;B;9'];
const balances = ['name;amount', 'A;1', 'B;2'];
const customers = ['id;name;balance', '1;A;1', '2;B;2'];
const contacts = ['name;email;balance', 'A;a@example.com;1', 'B;b@example.com;2'];

async function marked(table, foot, csv_options = {}) {
  const { malformed } = await read(lines(...table, ...foot), { csv_options });
  return malformed.map(([, , raw]) => raw);
}

test.each([
  [invoices, ['Total;;;30.00']],
  [invoices, ['TOTAL:;;;31.00']],
  [invoices, [';Grand total;;30.00']],
  [invoices, ['Total for January;2;;30.00']],
  [invoices, [';;;30.00']],
  [invoices, [';;;31.00']],
  [invoices, ['Kokku;;;30.00']],
  [invoices, ['Total;;;']],
  [invoices, [';;Subtotal;30.00', ';;Total;37.50', 'Printed by Anna']],
  [invoices, ['Printed 2025-01-31 by Anna;;;']],
  [nordic, ['Summa;;;980,50']],
  [nordic, [';;;980,50 kr']],
  [withCurrency, ['Total;;30;SEK']],
  [withCurrency, [';;30;SEK']],
  [withCurrency, ['TOTAL;2025-01-31;30;SEK']],
  [reversed, ['35;;;Total']],
  [reversed, ['35;;;']],
  [balances, ['Total;3']],
  [balances, [';3']],
])('below %j, %j is no record', async (table, foot) => {
  expect(await marked(table, foot)).toEqual(foot);
});

test.each([
  [invoices, '3;Total;2025-01-03;30.00'],
  [invoices, '3;Total;;30.00'],
  [invoices, '3;;;30.00'],
  [invoices, '9;Total Foods;;30.00'],
  [invoices, 'TOTAL;Total SE;2025-01-03;30.00'],
  [invoices, ';C;2025-01-03;30.00'],
  [nordic, 'F3;;;980,50'],
  [nordic, 'F3;Total;;980,50'],
  [nordic, 'F3;;;'],
  [contacts, 'C;;'],
  [balances, 'Total;7'],
  [balances, 'C;3'],
  [balances, 'Total Foods;3'],
  [customers, '3;Total;3'],
  [contacts, 'Total;;50'],
  [contacts, 'Total;t@example.com;3'],
])('below %j, %j is an ordinary record', async (table, last) => {
  expect(await marked(table, [last])).toEqual([]);
});

test('the sum is that of the whole file', async () => {
  const table = ['name;amount', ...Array.from({ length: 20_000 }, () => 'A;0.10')];
  expect(await marked(table, ['Total;2000.00'])).toEqual(['Total;2000.00']);
  expect(await marked(table, ['Total;20.00'])).toEqual([]);
});

test('totals_row settles it either way', async () => {
  expect(await marked(balances, ['Total;3'], { totals_row: 'none' })).toEqual([]);
  expect(await marked(balances, ['All;3'], { totals_row: 'last' })).toEqual(['All;3']);
});

const isSetAside = (reason) => reason.endsWith('not a record');

/** The rows marked + are the records, those marked ! wait for a person, and the others are set aside. */
async function expectVerdicts(text, options = {}) {
  const [header, ...rows] = text.trim().split(/\n\s*/);
  const result = await read(lines(header, ...rows.map((row) => row.replace(/^[+!] /, ''))), options);
  const verdicts = result.all.map((row) => (row.at(-2) === null ? '+ ' : isSetAside(row.at(-2)) ? '' : '! '));
  expect(rows.map((row, at) => verdicts[at] + row.replace(/^[+!] /, ''))).toEqual(rows);
  return result;
}

test.each([
  [
    'sections within sections, with a running balance',
    `,Date,Type,Num,Name,Amount,Balance
    Expenses,,,,,,
    Rent,,,,,,
    Beginning Balance,,,,,,50.00
    + ,01/15/2025,Bill,11,Total Estates,900.00,950.00
    + ,01/16/2025,Bill,,Acme,100.00,"1,050.00"
    Total for Rent,,,,,"$1,000.00",
    Postage,,,,,,
    + ,01/17/2025,Expense,13,Post,40.00,40.00
    Total for Postage,,,,,$40.00,40.00
    Unused,,,,,,
    Total for Unused,,,,,$0.00,
    Total for Expenses,,,,,"$1,040.00",
    TOTAL,,,,,"$1,040.00",
    "Friday, January 31, 2025 10:15 AM GMT+1 - Accrual Basis",,,,,,`,
  ],
  [
    "a spreadsheet's subtotals",
    `account,day,amount
    + 4000,2025-01-15,10.00
    + 4000,2025-01-16,20.00
    4000 Total,,30.00
    + 4010,2025-01-17,5.00
    4010 Total,,5.00
    Grand Total,,35.00`,
  ],
  [
    'subtotals without a label, of which groups of one have none',
    `account,day,doc,amount
    + 4000,2025-01-15,A1,10.00
    + 4000,2025-01-16,A2,20.00
    4000,,,30.00
    + 4005,2025-01-16,A3,1.00
    + 4010,2025-01-17,A4,5.00
    + 4010,2025-01-17,A5,6.00
    4010,,,11.00
    ,,,42.00`,
  ],
  [
    "each day's total",
    `day,payee,ref,amount
    + 2025-01-15,A,r1,10.00
    + 2025-01-15,B,r2,20.00
    2025-01-15,Daily total,,30.00
    + 2025-01-16,Total,r3,5.00
    2025-01-16,Daily total,,5.00`,
  ],
  [
    'two columns',
    `account,amount
    + Rent,900.00
    + Power,100.00
    Total Premises,1000.00
    + Stamps,40.00
    + Parcels,20.00
    Total Postage,60.00
    Total,1060.00`,
  ],
  [
    'a total above its rows',
    `id,day,name,amount
    Total,,,30.00
    + 1,2025-01-15,A,10.00
    + 2,2025-01-16,B,20.00`,
  ],
  [
    'dashes for empty cells, percentages and an average',
    `opened,quantity,price,value,gain,term
    + 08/31/2020,12,$10.00,$120.00,+0.00%,Short
    + 08/30/2020,8,$20.00,$160.00,-50.00%,Short
    Total,20,$15.00,$280.00,-28.5%,--`,
  ],
  [
    'a footer with fewer fields',
    `day;payee;text;amount
    + 15.01.2025;A;x;1.200,00
    + 16.01.2025;B;y;-200,50
    ----------
    Summe;999,50
    Anzahl der Buchungen;2
    Balance at start of period;4.000,50
    Closing balance as at 31 Jan 2025;5.000,00
    Neuer Kontostand;5.000,00
    Erstellt am 31.01.2025 von Anna`,
  ],
  [
    'lines that leave out what the row above has, though one is a sum by chance',
    `day,entry,account,amount
    + 2025-01-15,J1,Bank,1.00
    + ,,Sales,2.00
    + ,,Tax,3.00
    + 2025-01-16,J2,Bank,4.00
    + ,,Sales,-4.00`,
  ],
  [
    'records that lack a date or an amount',
    `day,payee,amount
    + 2025-01-15,A,1.00
    + 2025-01-15,B,2.00
    + 2025-01-15,C,4.00
    + Pending,Shop,7.00
    + Pending,Shop,TBD
    + 2025-01-16,Opening balance,9.00`,
  ],
  [
    'totals for each currency',
    `St,doc,day,amount,currency
    + ,11,2025-01-15,100.00,EUR
    + ,12,2025-01-15,20.00,USD
    + ,13,2025-01-16,30.00,EUR
    *,,,130.00,EUR
    ,,,20.00,USD
    **,,,130.00,EUR
    ! ,,,21.00,USD`,
  ],
  [
    'balances with a date, and a shop that is named like one',
    `day,value day,payee,text,currency,amount
    + 15.01.2025,15.01.2025,A,x,EUR,10.00
    ,,,Tagessaldo,,110.00
    + 16.01.2025,16.01.2025,B,y,EUR,20.00
    + 16.01.2025,16.01.2025,C,y,EUR,5.00
    + 17.01.2025,17.01.2025,D,y,EUR,6.00
    + 17.01.2025,,,Closing balance transfer,EUR,7.00
    01.01.2025,,,Anfangssaldo,EUR,100.00
    31.01.2025,,,Endsaldo,EUR,148.00`,
  ],
  [
    'an opening balance that may be an entry',
    `day,num,payee,text,amount
    ! 2025-01-01,,,Opening balance,50.00
    + 2025-01-15,1,A,x,10.00
    + 2025-01-16,2,B,y,20.00`,
  ],
  [
    'balances in columns of their own',
    `id,day,payee,amount,Beginning Balance,Ending Balance,fees,terms
    ,,,,$7.50,,,
    + 41,2025-01-15,A,- $1.00,,,,
    + 42,2025-01-16,B,+ $4.00,,,,
    ,,,,,$10.50,$0.00,Call us if anything is wrong`,
  ],
  [
    'a summary in columns of its own, a figure to a row',
    `user,id,day,amount,Beginning Balance,Ending Balance,fees this year
    anna,,,,$7.50,,
    + ,41,2025-01-15,- $1.00,,,
    + ,42,2025-01-16,+ $4.00,,,
    ,,,,,$10.50,
    ,,,,,,$2.00`,
  ],
  [
    'turnover by debit and credit, in two currencies',
    `account;kind;day;payee;text;amount;currency;side;ref
    EE12;10;01.01.2025;;Algsaldo;100,00;EUR;K;
    + EE12;20;02.01.2025;A;Closing balance;10,00;EUR;D;r1
    + EE12;20;03.01.2025;;Fee;1,50;EUR;D;r2
    + EE12;20;04.01.2025;B;Turnover;40,00;EUR;K;r3
    EE12;82;31.01.2025;;Käive;11,50;EUR;D;
    EE12;82;31.01.2025;;Käive;40,00;EUR;K;
    EE12;86;31.01.2025;;Lõppsaldo;128,50;EUR;K;
    EE12;10;01.01.2025;;Algsaldo;0,00;USD;K;
    + EE12;20;04.01.2025;C;Sale;5,00;USD;K;r4
    EE12;82;31.01.2025;;Käive;0,00;USD;D;
    ! EE12;82;31.01.2025;;Käive;5,01;USD;K;
    EE12;86;31.01.2025;;Lõppsaldo;5,00;USD;K;`,
  ],
  ['turnover as an account', 'day,account,amount\n+ 2025-01-31,Fees,100.00\n+ 2025-01-31,Turnover,100.00'],
  [
    'the balances of each account of a ledger',
    `account,day,text,amount
    4000,2025-01-01,Opening balance,5.00
    + 4000,2025-01-15,Sale,10.00
    4000,2025-01-31,Closing balance,15.00
    4010,2025-01-01,Opening balance,1.00
    + 4010,2025-01-16,Sale,2.00
    4010,2025-01-31,Closing balance,3.00`,
  ],
  [
    "a journal's opening and closing entries",
    `voucher,day,text,account,amount
    + V1,2025-01-01,Opening balance,Bank,5.00
    + V1,2025-01-01,Opening balance,Equity,-5.00
    + V2,2025-01-15,Sale,Bank,10.00
    + V2,2025-01-15,Sale,Sales,-10.00
    + V3,2025-12-31,Closing balance,Bank,-15.00
    + V3,2025-12-31,Closing balance,Equity,15.00`,
  ],
  [
    'the same, with the day first and numbers for vouchers',
    `day,voucher,text,amount
    + 2025-01-01,1,Opening balance,5.00
    + 2025-01-01,1,Opening balance,-5.00
    + 2025-01-15,2,Turnover,10.00
    + 2025-01-15,2,Bank,-10.00
    + 2025-01-16,3,Bank,0.00
    + 2025-12-31,4,Closing balance,-15.00
    + 2025-12-31,4,Closing balance,15.00`,
  ],
  [
    'a last payment that is named like a balance',
    `day,payee,text,amount
    + 2025-01-15,A,Rent,10.00
    + 2025-01-16,B,Power,20.00
    + 2025-01-17,C,Closing balance,7.00`,
  ],
  [
    'a report of nothing but balances',
    `day,kind,amount
    + 2025-01-15,Closing balance,10.00
    + 2025-01-16,Closing balance,20.00
    + 2025-01-17,Closing balance,7.00`,
  ],
  ['a statement without entries', 'day,text,amount\n2025-01-01,Opening balance,5.00\n2025-01-31,Closing balance,5.00'],
  ['a balance alone', 'day,text,amount\n! 2025-01-31,Closing balance,5.00'],
  [
    'headings among names and amounts',
    `account,amount
    Income,
    + Sales,100.00
    + Services,50.00
    Total Income,150.00
    -----,-----
    Expenses,
    + Rent,30.00
    Total Expenses,30.00`,
  ],
  ['a trailer record', 'kind,day,name,amount\n+ D,2025-01-15,A,10.00\n+ D,2025-01-16,B,20.00\nT,2,30.00'],
  [
    'a second table',
    `id,day,name,amount
    + 1,2025-01-15,A,1.00
    + 2,2025-01-16,B,2.00
    + 3,2025-01-16,C,2.00
    ! VAT rate,Base,Tax
    ! 25,4.00,1.00`,
  ],
  [
    'sparse records of text alone',
    `name,city,status,owner
    + Alice,Oslo,Active,Bo
    + Carl,Lund,Active,Bo
    + ,Berlin,,
    + Dina,,,`,
  ],
  [
    'totals that differ, if only by a cent or in one column',
    `id,day,debit,credit
    + 1,2025-01-15,1000000000000.10,
    + 2,2025-01-16,0.20,5.00
    ! Subtotal,,1000000000000.31,5.00
    + 3,2025-01-17,,1.00
    ! Total,,1000000000000.30,7.00`,
  ],
  [
    'a wrong subtotal among right ones without labels',
    `id,day,amount
    + 1,2025-01-15,10.00
    + 2,2025-01-15,20.00
    ,,30.00
    + 3,2025-01-16,1.00
    ! ,,9.00
    + 4,2025-01-17,2.00
    + 5,2025-01-17,5.00
    ,,7.00`,
  ],
])('%s', (_, text) => expectVerdicts(text));

describe('in a long statement', () => {
  const entries = Array.from({ length: 5000 }, () => '+ 2025-01-15,Sale,0.25').join('\n');
  const [opening, closing] = ['2025-01-01,Opening balance,5.00', '2025-01-31,Closing balance,1255.00'];
  const statement = (...rows) => expectVerdicts(['day,text,amount', ...rows].join('\n'));

  test.each([
    ['the oldest first', [opening, entries, closing, 'Total,,1250.00']],
    ['the newest first', [closing, entries, opening]],
    ['month after month', [opening, entries, closing, opening, entries, closing]],
    ['after each day', Array.from({ length: 300 }, () => ['+ 2025-01-15,Sale,0.25', closing]).flat()],
  ])('no balance loads, with %s', async (_, rows) => {
    expect((await statement(...rows)).warnings).toEqual([]);
  });

  test('an opening balance without a closing one loads, with a warning', async () => {
    const { all, warnings } = await statement(`+ ${opening}`, entries, 'Total,,1255.00');
    expect([all[0].at(-1), warnings]).toEqual([null, [expect.stringMatching(/line 2 is named like a balance/)]]);
  });
});

test('a total that differs gives both figures', async () => {
  const { malformed } = await read(lines(...nordic, 'Summa;;;1 980,50'));
  expect(malformed[0][1]).toMatch(/says 1 980,50 for "amount" where the rows add up to 980,50$/);
  const above = await read(lines(invoices[0], 'Total;;;31.00', ...invoices.slice(1)));
  expect(above.malformed[0][1]).toMatch(/says 31\.00 .* 30\.00$/);
  expect((await read(lines(...balances, 'Total;7'))).warnings).toEqual([expect.stringMatching(/says 7 .* 3\.00/)]);
});

test('only the columns that the contract maps to numbers have to agree', () =>
  expectVerdicts('id,day,rate,amount\n+ 1,2025-01-15,2.00,1.00\n+ 2,2025-01-15,4.00,3.00\nTotal,,3.50,4.00', {
    roles: { amounts: ['amount'] },
  }));

describe('a declared total', () => {
  const declared = (foot, request = {}) =>
    read(lines(...invoices, ...foot), { csv_options: { totals_row: 'last' }, request });

  test.each([[['T;2;30.00']], [['END']], [['99;;;30.00']], [['Subtotal;;;30.00', 'Total;;;30.00', 'Printed by Anna']]])(
    'may be %j',
    async (foot) => {
      const { rows, malformed } = await declared(foot);
      expect([rows.length, malformed.map(([, reason]) => isSetAside(reason))]).toEqual([2, foot.map(() => true)]);
    },
  );

  test.each([
    [['Total;;;30.01']],
    [['Total;;;30.00 CR']],
    [['T;4;30.00']],
    [['3;C;2025-01-03;5.00']],
    [['Sum;;;30.00', '3;C;2025-01-03;5.00', 'Sum;;;5.00']],
  ])('refuses the file that ends with %j', (foot) =>
    expect(declared(foot)).rejects.toThrow(/its totals row, line \d, says .* where the rows add up to/),
  );

  test('only warns of a file that an earlier release stored', async () => {
    const { rows, warnings } = await declared(['Total;;;31.00'], { isFromEarlierRelease: true });
    expect([rows.length, warnings.length]).toEqual([2, 1]);
  });
});

test.each([
  ['Rent Total,,,@'],
  ['*,,,@'],
  [',,,@'],
  ['7,,,@'],
  ['Kwota,,,@'],
  ['Postage,,,'],
  ['--,--,--,--'],
  [',Closing balance,,5.00'],
  ['  ,  ,  ,@'],
])('the fast path does not load %j from the middle of a large file', async (row) => {
  const half = '7,A,2025-01-01,0.25\n'.repeat(4000);
  const { rows, malformed } = await read(`id,name,date,amount\n${half}${row.replace('@', '1000.00')}\n${half}`);
  expect([rows.length, malformed.map(([, reason]) => isSetAside(reason))]).toEqual([8000, [true]]);
});

test('gaps and a customer named Total leave a large file on the fast path', async () => {
  const half = '7,A,2025-01-01,0.25,x\n'.repeat(4000);
  const { direct } = await read(
    `id,name,date,amount,note\n${half}8,Total,2025-01-02,1.00,y\n9,,2025-01-02,1.00,\n,B,2025-01-02,1.00,y\n${half}`,
  );
  expect(direct).toBe(true);
});

test('in any report, the records load, and a changed amount is noticed', async () => {
  const cents = fc.integer({ min: -99_999, max: 999_999 }).filter((amount) => amount !== 0);
  const payee = fc.constantFrom('Acme', 'Total Energies', 'Summa AB', 'Birch & Co', 'Total', '');
  const sections = fc.array(fc.array(fc.tuple(cents, payee), { minLength: 1, maxLength: 5 }), {
    minLength: 2,
    maxLength: 5,
  });
  const label = fc.constantFrom('Total @', 'Total for @', '@ Total', 'Summe @', 'Subtotal', '*', 'Yhteensä');
  const property = fc.asyncProperty(
    sections,
    label,
    fc.boolean(),
    fc.boolean(),
    async (groups, total, hasHeadings, hasCommas) => {
      const money = (amount) => (amount / 100).toFixed(2).replace('.', hasCommas ? ',' : '.');
      const sum = (rows) => money(rows.reduce((all, [amount]) => all + amount, 0));
      const report = (error) =>
        lines(
          'account;day;doc;payee;amount',
          ...groups.flatMap((rows, at) => [
            ...(hasHeadings ? [`Group ${'ABCDE'[at]};;;;`] : []),
            ...rows.map(
              ([amount, name], row) =>
                `Group ${'ABCDE'[at]};2025-01-1${row};D${at}${row};${name};${money(amount + (at + row === 0 ? error : 0))}`,
            ),
            `${total.replace('@', `Group ${'ABCDE'[at]}`)};;;;${sum(rows)}`,
          ]),
          `Total;;;;${sum(groups.flat())}`,
        );
      const right = await read(report(0));
      expect([right.rows.length, right.malformed.every(([, reason]) => isSetAside(reason))]).toEqual([
        groups.flat().length,
        true,
      ]);
      const wrong = await read(report(1));
      expect([wrong.rows.length, wrong.malformed.some(([, reason]) => !isSetAside(reason))]).toEqual([
        groups.flat().length,
        true,
      ]);
    },
  );
  await fc.assert(property, { seed: Number(process.env.SEED ?? 7), numRuns: Number(process.env.RUNS ?? 60) });
});

test('a total may cover many sections that are not the first', async () => {
  const section = (at) => [`${at},A,2025-01-01,1.25`, `${at},B,2025-01-01,2.00`, 'Subtotal,,,3.25'];
  const sections = Array.from({ length: 50 }, (_, at) => section(at)).flat();
  const { malformed } = await read(lines('id,name,date,amount', ...sections, 'Total Costs,,,130.00'));
  expect([malformed.length, malformed.every(([, reason]) => isSetAside(reason))]).toEqual([51, true]);
});
