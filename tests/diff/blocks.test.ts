import { expect, it } from 'vitest';
import { type Block, renderMarkdown, renderText } from '../../src/cli/output/blocks.js';

const tableOf = (...cells: string[]): Block => ({
  kind: 'table',
  columns: [{ name: 'v' }],
  rows: cells.map((cell) => [cell]),
});

it.each([
  ['a | b', 'a \\| b'],
  ['`code` *bold* _it_ snake_case', '\\`code\\` \\*bold\\* \\_it\\_ snake_case'],
  ['<img src=x> &amp;', '\\<img src=x\\> \\&amp;'],
  ['![a](b)', '!\\[a\\](b)'],
  ['@team #12 https://x.example www.x.example', '@\u2060team \\#\u206012 https:\u2060//x.example www\u2060.x.example'],
  ['one\n# two\\', 'one\\\\n\\# two\\\\'],
  ['- item', '\\- item'],
  ['1. item', '1\\. item'],
  ['-1.50', '-1.50'],
])('keeps %j as text in Markdown', (text, expected) => {
  expect(renderMarkdown([{ kind: 'list', items: [text] }, tableOf(text)])).toBe(
    `- ${expected}\n\n| v |\n| --- |\n| ${expected} |`,
  );
});

it('lets no summary close its own fold', () => {
  expect(renderMarkdown([{ kind: 'details', summary: '</summary>', blocks: [] }])).toContain(
    '<summary>&#60;/summary&#62;</summary>',
  );
});

it('lets no value steer the terminal, or pass for a line of the report', () => {
  expect(renderText([{ kind: 'list', items: ['\u001b[2J\nNo differences'] }])).toBe('  \\u{1b}[2J\\nNo differences');
});

it('fits a comment by leaving out details first, and keeps the summary', () => {
  const details: Block = { kind: 'details', summary: 'Examples', blocks: [{ kind: 'text', text: 'é'.repeat(900) }] };
  const report = (count: number, body: Block) =>
    renderMarkdown([
      ...Array.from({ length: count }, (_, at): Block[] => [{ kind: 'heading', text: `table ${at}.` }, body]).flat(),
      { kind: 'text', text: 'The summary.' },
    ]);
  const long = tableOf(...Array(9000).fill('a value'));
  const reports = [report(100, details), report(2, long), report(9000, details)];
  for (const markdown of reports) {
    expect(Buffer.byteLength(markdown)).toBeLessThan(65_536);
    expect(markdown).toMatch(/is left out.*\n\nThe summary\.$/);
  }
  expect(reports[0]).toMatch(/table 0\.\n\n<details>.*table 99\./s);
  expect(reports[1]).toMatch(/and 8990 more.*table 1\./s);
  expect(report(2, details)).not.toContain('left out');
});
