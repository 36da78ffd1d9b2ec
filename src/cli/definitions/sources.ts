import { CONNECTORS } from '../../connectors/registry.js';
import type { CommandDefinition } from '../definition.js';

export const sourceCommands: readonly CommandDefinition[] = [
  {
    name: 'debug',
    summary: 'Check the configuration, the store, each connection and each feed, and say what to fix',
    flags: [{ flags: '--connection', help: 'leave out the store, which takes as long as reading it' }],
    examples: ['debug', 'debug --target prod --connection'],
    load: () => import('../commands/debug.js'),
  },
  ...CONNECTORS.flatMap(({ commands = [] }) => commands).map((command) => ({
    ...command,
    load: async () => (await import('../commands/connector.js')).connectorCommand(command),
  })),
];
