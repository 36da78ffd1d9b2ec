import type { Branches, BronzeNode, StandardNode } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import { type Session, SqlError, unlessWrong } from '../../core/session.js';
import { identifier, literal, relation } from '../../core/sql.js';
import { isMachineWritten } from '../../feeds/build/detect-formats.js';
import { inHalves } from '../../feeds/build/layer.js';
import { type Examined, examineFormats } from '../../feeds/build/value-formats.js';
import { erasedKeys } from '../../feeds/compile/personal.js';
import { type Corrections, correctedCells, stageCorrections } from '../../feeds/decided/corrections.js';
import { inForce } from '../../store/decisions/decision.js';
import { formatsSql } from '../../store/state/outcomes.js';
import { type ProofJob, proofSql } from './job.js';

export interface CountedFile {
  readonly delivery_id: number;
  readonly is_retracted: boolean;
  /** Standard noted how it writes numbers and dates. */
  readonly has_formats: boolean;
}

/** A feed's own standard SQL, pointed at published bronze. It also reads what standard passed over. */
export class Rereading {
  readonly #session: Session;
  readonly #branches: Branches;

  private constructor(
    private readonly node: StandardNode,
    private readonly job: ProofJob,
    private readonly corrections: Corrections,
  ) {
    this.#session = job.session;
    this.#branches = { corrected: corrections.columns, erased: erasedKeys(node.feed, job.decisions) };
  }

  static async of(node: StandardNode, files: readonly CountedFile[], job: ProofJob): Promise<Rereading> {
    const rereading = new Rereading(node, job, await correctionsOf(node, files, job));
    await rereading.#findFormats(files);
    await rereading.#listCorrected();
    return rereading;
  }

  /** The bronze rows of some deliveries, with their corrections, as a from-item. */
  records(ids: readonly number[]): string {
    return this.#resolve(this.node.recordsSql(this.#branches), ids);
  }

  /** Runs a statement on the typed rows of some files. One with a value on which it fails is passed over. */
  async read(files: readonly CountedFile[], statement: (typed: string) => string, isUnfiltered = false): Promise<void> {
    const attempt = async (some: readonly CountedFile[]): Promise<never[]> => {
      try {
        await this.#session.run(
          statement(
            this.#step(
              'checked',
              some.map(({ delivery_id }) => delivery_id),
              isUnfiltered,
            ),
          ),
        );
      } catch (error) {
        if (!(error instanceof SqlError) || error.kind === 'system') throw error;
        if (error.kind === 'data' && some.length > 1) return inHalves(some, attempt);
        // SQL that has loaded a file must still fit it.
        if (error.kind === 'query' && !isUnfiltered && some.some(({ is_retracted }) => !is_retracted)) throw error;
      }
      return [];
    };
    if (this.node.looksAcrossRows) for (const file of files) await attempt([file]);
    else if (files.length > 0) await attempt(files);
  }

  async #listCorrected(): Promise<void> {
    const bronze = relation(this.node.bronze);
    for (const name of this.corrections.columns) {
      // A correction may fill a column that no file has.
      const isDelivered = await unlessWrong(this.#session.describe(`select ${identifier(name)} from ${bronze}`));
      const values = {
        name,
        bronze,
        corrections: this.corrections.table,
        cell: isDelivered ? identifier(name) : 'null',
      };
      await this.#session.run(`insert into _proof_corrected\n${proofSql(this.job, 'proof_corrected', { values })}`);
    }
  }

  /** A file that is retracted or only repeats another is examined as a load would, after the files that rank before it. */
  async #findFormats(files: readonly CountedFile[]): Promise<void> {
    if (this.node.formatted.length === 0 || files.every(({ has_formats }) => has_formats)) return;
    const known = await this.#examine(files.flatMap((file) => (file.has_formats ? file.delivery_id : [])));
    const earlier = new Set<string>();
    for (const { delivery_id, has_formats } of files) {
      const examined = has_formats ? known : await this.#examine([delivery_id]);
      const decision = has_formats ? undefined : examined?.decide(delivery_id, [...earlier]);
      if (decision && 'formats' in decision) {
        const spelling = formatsSql(decision.formats).sql;
        await this.#session.run(`update _proof_files set spelling = ${spelling} where delivery_id = ${delivery_id}`);
      }
      for (const format of examined?.formatsOf(delivery_id) ?? []) earlier.add(format);
    }
  }

  async #examine(ids: readonly number[]): Promise<Examined | undefined> {
    const { node } = this;
    const transformed = await unlessWrong(this.#session.describe(this.#step(node.untrimmedStep, ids)));
    return unlessWrong(
      examineFormats(this.#session, {
        sql: this.#step('trimmed', ids),
        columns: node.formatted,
        isMachineWritten: (column) => isMachineWritten(node, column, transformed ?? []),
      }),
    );
  }

  #step(name: string, ids: readonly number[], isUnfiltered = false): string {
    const steps = this.node.render('standard_steps', { ...this.#branches, isUnfiltered });
    return this.#resolve(`${steps}\nselect * from ${name}`, ids);
  }

  #resolve(text: string, ids: readonly number[]): string {
    const { node } = this;
    const hasFormats = node.formatted.length > 0 ? 'cardinality(spelling) > 0' : 'true';
    return resolveSql({ text }, node, this.job.compiled.graph, {
      [node.bronze]: `(from ${relation(node.bronze)} where _delivery_id in (${[0, ...ids]}))`,
      'ops.corrections': this.corrections.table,
      'ops.files': `(select * replace (0 as rows_repeated, 0 as rows_loaded) from _proof_files where ${hasFormats})`,
    }).text;
  }
}

/** `ops.corrections` lacks those of a retracted file. */
async function correctionsOf(
  { feed, bronze }: StandardNode,
  files: readonly CountedFile[],
  { session, compiled, decisions }: ProofJob,
): Promise<Corrections> {
  const retracted = new Set(files.flatMap((file) => (file.is_retracted ? file.delivery_id : [])));
  const own = inForce(decisions, 'correct').filter(({ delivery_id }) => retracted.has(delivery_id));
  const columns = own.length > 0 ? await session.describe(`from ${relation(bronze)}`) : [];
  const cells = correctedCells(
    { node: compiled.graph.get(bronze) as BronzeNode, columns: columns.map(({ name }) => name) },
    own.map((one) => [one, { row: one.source_row, recordRows: [one.source_row] }]),
  );
  const unapplied =
    cells.length > 0 ? ` union all by name from ${(await stageCorrections(session, feed.name, cells)).table}` : '';
  const table = `(from ops.corrections where feed = ${literal(feed.name)}${unapplied})`;
  const names = await session.rows<{ column_name: string }>(`select distinct column_name from ${table} order by all`);
  return { table, columns: names.map(({ column_name }) => column_name) };
}
