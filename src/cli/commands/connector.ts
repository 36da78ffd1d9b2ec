import type { ConnectorCommand } from '../../connectors/connector.js';
import { loadProject } from '../../runner/load.js';
import type { Invocation } from '../definition.js';
import { print, printError, printJson, printRaw } from '../output/print.js';
import { formatTable } from '../output/table.js';
import { loadOptions } from '../project.js';

/** Runs a command that a connector brings, and prints its result. */
export function connectorCommand(command: ConnectorCommand): { run(invocation: Invocation): Promise<number> } {
  return {
    async run({ args, flags, signal }): Promise<number> {
      const project = loadProject(loadOptions(flags));
      const { json, warnings, table, summary } = await command.run(project, { args, flags: flags as never, signal });
      if (flags.json) printJson({ ok: true, ...json, warnings });
      else {
        for (const warning of warnings) printError(`warning: ${warning}`);
        if (table) printRaw(`${formatTable(table)}\n`);
        print(summary);
      }
      return 0;
    },
  };
}
