import type { CompiledProject } from '../../compile/compiled.js';
import { ConfigError } from '../../core/diagnostics.js';
import * as decisions from '../../ops/decisions/commands.js';
import type { DecideOptions, DecisionReport } from '../../ops/decisions/decide.js';
import { type RequestRow, readRequestFile } from '../../ops/decisions/request-file.js';
import * as requests from '../../ops/decisions/requests.js';
import type { Invocation } from '../definition.js';
import { paint, print, printJson, printRaw } from '../output/print.js';
import { compileFromFlags } from '../project.js';

interface Own {
  readonly reason?: string;
  readonly by?: string;
  readonly dryRun?: boolean;
  readonly from?: string;
  readonly feed?: string;
  readonly row?: string;
  readonly set?: string[];
  readonly within?: string[];
  readonly through?: string;
  readonly entity?: string;
}

export async function run(invocation: Invocation<Own>): Promise<number> {
  const { flags, args, signal } = invocation;
  const compiled = compileFromFlags(flags);
  const beside = [flags.row, flags.set, flags.within, flags.through].some((flag) => flag !== undefined);
  if (flags.from !== undefined && (beside || args.length > (/^(match|erase)/.test(invocation.name) ? 1 : 0)))
    throw new ConfigError('with --from, the file says what is decided; leave out the rest');
  const rows =
    flags.from === undefined ? undefined : await readRequestFile(compiled, flags.from, requests.COLUMNS, signal);
  const report = await decideFrom(compiled, invocation, rows);
  if (flags.json) printJson(report);
  else printReport(report, !['erase', 'undo'].includes(invocation.name));
  return 0;
}

function decideFrom(
  compiled: CompiledProject,
  { name, args, flags, signal }: Invocation<Own>,
  rows?: readonly RequestRow[],
): Promise<DecisionReport> {
  const options: DecideOptions = { reason: flags.reason, by: flags.by, dryRun: flags.dryRun, signal };
  const { feed, row, entity } = flags;
  const [document] = args;
  const argument = (index: number, what: string): string => {
    const given = args[index];
    if (given === undefined) throw new ConfigError(`${name} needs ${what}, or --from with a file of decisions`);
    return given;
  };
  const file = (): { file: string; feed?: string } => ({ file: argument(0, 'a file'), feed });
  switch (name) {
    case 'retract':
      return decisions.retract(compiled, rows?.map((one) => requests.fileRequest(one, feed)) ?? file(), options);
    case 'correct': {
      const own = rows?.map((one) => requests.correctRequest(one, feed));
      return decisions.correct(compiled, own ?? { ...file(), row: row ?? '', set: pairs('--set', flags.set) }, options);
    }
    case 'dismiss':
      return decisions.dismiss(
        compiled,
        rows?.map((one) => requests.dismissRequest(one, feed)) ?? { ...file(), row },
        options,
      );
    case 'close': {
      if (!rows && flags.through === undefined)
        throw new ConfigError('say the last closed day with --through YYYY-MM-DD');
      const own = rows?.map((one) => requests.closeRequest(one, entity));
      return decisions.close(compiled, own ?? { through: flags.through ?? '', entity }, options);
    }
    case 'erase': {
      const own = rows?.map((one) => requests.eraseRequest(one, { document, entity }));
      return decisions.erase(
        compiled,
        own ?? { document: argument(0, 'a document and a key'), key: args.slice(1), entity },
        options,
      );
    }
    case 'approve':
      return decisions.approve(compiled, { plan_id: argument(0, "a plan's id") }, options);
    case 'undo':
      return decisions.undo(
        compiled,
        rows?.map(requests.undoRequest) ?? { decision_id: argument(0, "a decision's id") },
        options,
      );
    default: {
      const own = rows?.map((one) => requests.matchRequest(one, document)) ?? {
        document: argument(0, 'a document and a name'),
        name: argument(1, 'a name'),
        key: args[2],
        within: pairs('--within', flags.within),
      };
      return (name === 'match pin' ? decisions.pin : decisions.forbid)(compiled, own, options);
    }
  }
}

function pairs(flag: string, given: readonly string[] = []): Record<string, string> {
  const entries = given.map((pair) => {
    const at = pair.indexOf('=');
    if (at < 1) throw new ConfigError(`${flag} takes COLUMN=VALUE, and "${pair}" is not that`);
    return [pair.slice(0, at), pair.slice(at + 1)] as const;
  });
  const twice = entries.find(([column], index) => entries.findIndex(([other]) => other === column) < index);
  if (twice) throw new ConfigError(`${flag} names "${twice[0]}" twice`);
  return Object.fromEntries(entries);
}

function printReport(report: DecisionReport, canBeUndone: boolean): void {
  const { decision_ids: ids, dry_run, effects, warnings, cannot_reach = [] } = report;
  for (const effect of effects) print(effect);
  if (cannot_reach.length > 0) print('\nIt cannot reach:');
  for (const place of cannot_reach) print(`  - ${place}`);
  for (const warning of warnings) printRaw(paint('yellow', `warning: ${warning}`));
  if (dry_run) print('\nNothing was recorded.');
  else {
    const which =
      ids.length > 1
        ? `decisions ${ids[0]} to ${ids.at(-1)}. The next run applies them`
        : `decision ${ids[0]}. The next run applies it`;
    printRaw(`\n${paint('green', `Recorded as ${which}:`)} ${paint('bold', 'bluebill run all')}`);
    if (canBeUndone && ids.length === 1) print(`To cancel it: bluebill undo ${ids[0]} --reason "…"`);
  }
}
