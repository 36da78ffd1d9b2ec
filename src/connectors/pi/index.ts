import type { Connector, ConnectorCommand } from '../connector.js';
import { piBlock, piProblems } from './feed-settings.js';
import { type PiConnection, piConnection } from './settings.js';

const generateCommand: ConnectorCommand = {
  name: 'pi generate',
  summary: 'Discover the tags of a PI server, and write pipelines for those that have none',
  args: [['[tags...]', 'names or patterns, such as "Sydney_*"; "*" is every tag']],
  flags: [
    {
      flags: '--by <grouping>',
      help: 'how to group new tags (default: as last time, else count)',
      choices: ['plant', 'count', 'volume', 'list'],
    },
    { flags: '--max-tags <count>', help: 'the most tags in a pipeline (default: 50 by count, else no limit)' },
    { flags: '--max-values <count>', help: 'by volume, the most values a day in a pipeline (default: 1000000)' },
    { flags: '--plant-regex <regex>', help: "by plant, a group that finds the plant in a tag's name" },
    { flags: '--list <file>', help: 'a YAML file of group names, each with its tags or patterns' },
    { flags: '--connection <name>', help: 'the pi connection, when the target has several' },
    { flags: '--dry-run', help: 'show the assignments and write nothing' },
  ],
  examples: [
    'pi generate "*" --by plant',
    'pi generate "Sydney_*" --by count --max-tags 100 --dry-run',
    'pi generate --list groups.yml',
  ],
  run: async (project, call) => (await import('./pipelines/generate.js')).generate(project, call),
};

export const pi: Connector<PiConnection> = {
  type: 'pi',
  settings: piConnection,
  source: {
    blocks: [piBlock],
    problems: piProblems,
    open: async (settings, projectDir) => (await import('./source.js')).piSource(settings, projectDir),
  },
  commands: [generateCommand],
};
