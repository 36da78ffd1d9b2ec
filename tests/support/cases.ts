import { it } from 'vitest';
import type { RunOptions, RunReport } from '../../src/index.js';
import { TestProject } from './project.js';

// Half the time of a small run goes to opening the store and publishing it. Cases that only need a document of their
// own can share that: each has its own domain in one project, and their runs are made as one.

interface Request {
  readonly domain: string;
  readonly options: RunOptions;
  resolve(report: RunReport): void;
  reject(error: unknown): void;
}

/** What one case sees of the project. It calls its own domain `billing`, as a project to itself would. */
class Case {
  constructor(
    private readonly project: TestProject,
    private readonly domain: string,
    private readonly ask: (request: Request) => void,
  ) {}

  feed(folder: string, contract: object, document = {}) {
    this.project.feed(`${this.domain}/${folder}`, { ...contract, domain: this.domain }, document);
    return this;
  }

  deliver(name: string, content: string | Buffer, modified?: number) {
    this.project.deliver(`${this.domain}/${name}`, content, modified);
    return this;
  }

  /** Expects success. The report has nothing of the other cases. */
  async run(options: RunOptions = {}) {
    const { domain } = this;
    const report = await new Promise<RunReport>((resolve, reject) => this.ask({ domain, options, resolve, reject }));
    const isOwn = (text: string) => text.includes(domain) || !/case\d\d/.test(text);
    return { results: report.results.filter(({ name }) => isOwn(name)), warnings: report.warnings.filter(isOwn) };
  }

  /** Of the `ops` tables, only the quarantine is narrowed to this case. */
  rows(sql: string) {
    const quarantine = `(from ops.quarantine where starts_with(feed, '${this.domain}_'))`;
    return this.project.rows(sql.replaceAll('.billing_', `.${this.domain}_`).replaceAll('ops.quarantine', quarantine));
  }
}

type Body = (own: Case) => Promise<void>;

function runCases(bodies: Body[]) {
  const project = new TestProject();
  let waiting: Request[] = [];
  let unfinished = bodies.length;

  function runWhenAllWait() {
    if (waiting.length === 0 || waiting.length < unfinished) return;
    // Plain runs go first, so that as many cases as possible meet at their full refresh.
    const keyOf = ({ options }: Request) => JSON.stringify(options);
    const [first] = waiting.toSorted((a, b) => keyOf(a).length - keyOf(b).length);
    const due = waiting.filter((request) => keyOf(request) === keyOf(first));
    waiting = waiting.filter((request) => !due.includes(request));
    const running = project.run({ ...first.options, select: due.map(({ domain }) => `bronze.${domain}_*+`) });
    for (const { resolve, reject } of due) running.then(resolve, reject);
  }

  function ask(request: Request) {
    waiting.push(request);
    runWhenAllWait();
  }

  return Promise.allSettled(
    bodies.map((body, index) =>
      body(new Case(project, `case${String(index).padStart(2, '0')}`, ask)).finally(() => {
        unfinished--;
        runWhenAllWait();
      }),
    ),
  );
}

/** Gives an `it` whose tests share a project. The first of them to start runs them all, and each tells its own result. */
export function sharingOneProject() {
  const bodies: Body[] = [];
  let outcomes: ReturnType<typeof runCases> | undefined;
  return (name: string, body: Body) => {
    const index = bodies.push(body) - 1;
    it(name, { timeout: 600_000 }, async () => {
      outcomes ??= runCases(bodies);
      const outcome = (await outcomes)[index];
      if (outcome.status === 'rejected') throw outcome.reason;
    });
  };
}
