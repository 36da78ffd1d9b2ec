import type { NodeResult, RunEvent, Status } from '../../nodes/results.js';
import { type Color, indented, isTerminal, paint, printable, printRaw } from './print.js';
import { formatTable } from './table.js';

const COLORS: Readonly<Record<Status, Color>> = {
  success: 'green',
  pass: 'green',
  'no-op': 'dim',
  skipped: 'yellow',
  warn: 'yellow',
  fail: 'red',
  error: 'red',
};

const NAME_WIDTH = 42;
const DETAIL_INDENT = 10;
const MOST_DETAILS = 20;
const FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';

export function formatResult(result: NodeResult, label: string = result.status): string {
  const { status, name, message = '', execution_time, sample, warnings = [], refused = [] } = result;
  const isShort = !['error', 'fail', 'warn'].includes(status) && !message.includes('\n');
  const time = execution_time >= 1 ? paint('dim', `  ${execution_time.toFixed(1)}s`) : '';
  const details = [
    ...(isShort ? [] : [printable(message)]),
    ...(sample?.rows.length ? [formatTable(sample, 40)] : []),
    ...firstFew(refused.map(({ file, message: cause }) => paint('red', `${file} refused: ${cause}`))),
    ...firstFew(warnings.map((warning) => paint('yellow', `warning: ${warning}`))),
  ];
  const head = `  ${paint(COLORS[status], label.padEnd(7))} ${printable(`${name.padEnd(NAME_WIDTH)} ${isShort ? message : ''}`.trimEnd())}${time}`;
  return [head, ...details.map((detail) => indented(detail, DETAIL_INDENT))].join('\n');
}

function firstFew(lines: readonly string[]): readonly string[] {
  if (lines.length <= MOST_DETAILS) return lines;
  return [...lines.slice(0, MOST_DETAILS), `and ${lines.length - MOST_DETAILS} more, in target/run_results.json`];
}

/** One line for each result that is news. On a terminal, a last line shows what is running. */
export class Progress {
  readonly #running = new Set<string>();
  readonly #timer?: NodeJS.Timeout;
  #done = 0;
  #total = 0;
  #frame = 0;

  constructor(private readonly isNews: (result: NodeResult) => boolean) {
    if (isTerminal) this.#timer = setInterval(() => this.#draw(), 100).unref();
  }

  readonly onEvent = (event: RunEvent): void => {
    if (event.type === 'plan') this.#total = event.total;
    else if (event.type === 'start') this.#running.add(event.name);
    else {
      this.#running.delete(event.result.name);
      this.#done++;
      if (!this.isNews(event.result) && !event.result.warnings) return;
      this.#erase();
      printRaw(formatResult(event.result));
    }
  };

  stop(): void {
    clearInterval(this.#timer);
    this.#erase();
  }

  #draw(): void {
    const count = this.#total > 0 ? ` ${this.#done}/${this.#total}` : '';
    const line = `  ${FRAMES[this.#frame++ % FRAMES.length]}${count} ${[...this.#running].join(', ') || 'working'}`;
    this.#erase();
    process.stdout.write(paint('dim', line.slice(0, (process.stdout.columns || 80) - 1)));
  }

  #erase(): void {
    if (isTerminal) process.stdout.write('\r\x1b[K');
  }
}
