import type { Feed } from '../../project/feeds.js';
import type { FeedProblem } from '../../project/registry.js';
import type { Connector } from '../connector.js';
import { streamBlock, streamProblems } from '../shared/stream-settings.js';
import { type KafkaConnection, kafkaConnection } from './settings.js';

export const kafka: Connector<KafkaConnection> = {
  type: 'kafka',
  settings: kafkaConnection,
  source: {
    blocks: [streamBlock],
    problems: kafkaProblems,
    isStream: () => true,
    stream: {
      reader: async (settings, [feed], projectDir) =>
        new (await import('./reader.js')).TopicReader(settings, feed, projectDir),
    },
    open: async (settings, projectDir) => (await import('./check.js')).kafkaSource(settings, projectDir),
  },
};

function kafkaProblems(feed: Feed): FeedProblem[] {
  const { document, stream } = feed.source;
  return [
    ...streamProblems(feed),
    [
      !['debezium', 'jsonl'].includes(document.format),
      ['document', 'format'],
      'messages land as JSON Lines; set format to debezium for change events, or to jsonl for others',
    ],
    [
      !(stream.topic ?? document.table ?? feed.contract.feed),
      ['connection'],
      'this connection needs to be told what to read; add, say, stream: { topic: invoices }',
    ],
  ];
}
