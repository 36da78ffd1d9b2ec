import { createRequire } from 'node:module';
import { Command, Option } from 'commander';
import { didYouMean } from '../core/suggest.js';
import { COMMANDS } from './command-list.js';
import type { CommandDefinition, Invocation } from './definition.js';

const GROUPS: Readonly<Record<string, string>> = {
  run: 'Run the whole job, or one stage of it',
  source: 'Check sources',
  match: 'Pin or forbid a match',
  contract: 'Draft a contract',
  docs: 'Write the catalogue and lineage as a site that opens from a file',
};

const EXIT_CODES = `
Exit codes:
  0  done, perhaps with warnings
  1  a model, test or file failed, and the rest went on
  2  usage or configuration is wrong, and nothing ran`;

export type Call = Omit<Invocation, 'signal'> & { readonly definition: CommandDefinition };

/** Throws a CommanderError after it has printed help, the version or a usage error. */
export function parseArguments(argv: readonly string[]): Call | undefined {
  let call: Call | undefined;
  const program = new Command('bluebill')
    .description('A SQL-first data pipeline on DuckDB: YAML contracts in, tested Parquet out.')
    .version(createRequire(import.meta.url)('../../package.json').version)
    .option('--project-dir <dir>', 'the folder with profiles.yml (default: the current one)')
    .option('-t, --target <name>', 'an output of profiles.yml')
    .option('--vars <yaml>', 'variables, such as "{as_of: 2025-03-31}"')
    .option('--json', 'print the result as JSON')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('(add --help for examples)')
    .exitOverride()
    .addHelpText(
      'after',
      `${examples(['init demo --template billing', 'run all --project-dir demo', 'run models --select silver+'])}\n${EXIT_CODES}`,
    );

  for (const definition of COMMANDS) {
    const [first = '', second] = definition.name.split(' ');
    const parent = second === undefined ? program : groupOf(program, first);
    const command = parent
      .command(second ?? first, { isDefault: definition.isDefault })
      .aliases([...(definition.aliases ?? [])])
      .description(definition.summary)
      .addHelpText('after', examples(definition.examples))
      .allowExcessArguments(definition.isDefault ?? false)
      .action(() => {
        if (definition.isDefault) refuseStrayWord(command, parent);
        call = { definition, name: definition.name, args: command.args, flags: command.optsWithGlobals() };
      });
    for (const [syntax, help] of definition.args ?? []) command.argument(syntax, help);
    for (const { flags, help, choices, default: fallback } of definition.flags ?? []) {
      const option = new Option(flags, help).default(fallback);
      command.addOption(choices ? option.choices(choices) : option);
    }
  }
  program.parse([...argv], { from: 'user' });
  return call;
}

function groupOf(program: Command, name: string): Command {
  const members = COMMANDS.filter((definition) => definition.name.startsWith(`${name} `));
  return (
    program.commands.find((command) => command.name() === name) ??
    program
      .command(name)
      .description(GROUPS[name] ?? members[0]?.summary ?? '')
      .addHelpText('after', examples(members.flatMap((member) => member.examples.slice(0, 1))))
  );
}

/** A misspelt command lands in its group's default one, which would only complain of too many arguments. */
function refuseStrayWord({ args: [word] }: Command, group: Command): void {
  if (word === undefined) return;
  const known = group.commands.map((command) => command.name());
  group.error(`error: unknown command "${word}"${didYouMean(word, known)}`);
}

function examples(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  bluebill ${line}`).join('\n')}`;
}
