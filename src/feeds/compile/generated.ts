import { splitName } from '../../core/sql.js';
import { type Feed, namePart } from '../../project/feeds.js';

export interface GeneratedIdentity {
  readonly name: string;
  readonly file: string;
  readonly fqn: readonly string[];
  readonly tags: readonly string[];
  readonly description?: string;
}

/** A generated model selects as if it lay in `models/<layer>/<domain>/`, tagged with its domain. */
export function generatedIdentity(name: string, feed: Feed): GeneratedIdentity {
  const [layer, table] = splitName(name);
  const domain = namePart(feed.contract.domain);
  return {
    name,
    file: feed.inContract().file,
    fqn: [layer, domain, table],
    tags: [domain],
    description: feed.contract.description,
  };
}

/** Text for a `--` comment: a line break in a file's name must not end the comment. */
export function commentText(text: string): string {
  return text.replace(/[\r\n]+/g, ' ');
}
