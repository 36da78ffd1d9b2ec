import type { SilverNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { literals, splitName } from '../../core/sql.js';
import { sqlType } from '../../feeds/compile/typing.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import { type Decision, inForce, isAboutFile, isAboutRow } from '../../store/decisions/decision.js';
import { APPROVED_BY } from '../../store/state/pushes.js';
import { describeDecision } from '../decisions/effects.js';
import { type Keyed, MOST_ROWS, textList } from './evidence.js';
import type { Lookup } from './lookup.js';
import type { TracedDecision, TracedRecord } from './schema.js';

/** A row of `ops.withdrawn`. */
export interface WithdrawnRow extends Keyed {
  readonly feed: string;
  readonly delivery_id: number;
  readonly external_id: string | null;
}

/** The deliveries that would have brought the traced key, but for a decision. */
export async function withdrawnRows(session: Session, { node, key, entity, where }: Lookup): Promise<WithdrawnRow[]> {
  const feeds = node.feeds.filter(({ contract }) => entity === undefined || contract.entity_code === entity);
  const declared = node.feeds[0]?.contract.cdc.key ?? [];
  const typed = ({ name, mapping }: FeedColumn): string => {
    const text = declared.includes(name)
      ? `key[${declared.indexOf(name) + 1}]`
      : name === 'external_id'
        ? name
        : 'null';
    return `try_cast(${text} as ${sqlType(mapping.target_type)})`;
  };
  const rows = await session.rows<Omit<WithdrawnRow, 'entity' | 'key'> & { parts: string[] }>(`
    select feed, delivery_id, external_id, ${textList(key.map(typed))} as parts from ops.withdrawn
    where feed in (${literals(['', ...feeds.map(({ name }) => name)])}) and ${where(typed)}
    order by delivery_id limit ${MOST_ROWS}`);
  const entityOf = (name: string): string | null =>
    feeds.find((feed) => feed.name === name)?.contract.entity_code ?? null;
  return rows.map(({ parts, ...row }) => ({ ...row, key: parts, entity: entityOf(row.feed) }));
}

export interface Log {
  readonly decisions: readonly Decision[];
  /** The last that a run has taken in. */
  readonly takenIn: number;
}

type Story = Pick<TracedRecord, 'entity' | 'key' | 'versions' | 'rejects' | 'push'>;

/** Each decision that bears on a record, or once did, oldest first. */
export function decisionsOn(
  node: SilverNode,
  story: Story,
  withdrawn: readonly WithdrawnRow[],
  { decisions, takenIn }: Log,
): TracedDecision[] {
  const rows = [
    ...story.versions.flatMap(({ delivery_id, rows: own }) =>
      own.map(({ source_row }) => ({ delivery_id, source_row })),
    ),
    ...story.rejects,
  ];
  const places = new Set(rows.map(({ delivery_id, source_row }) => `${delivery_id} ${source_row}`));
  const deliveries = new Set([...rows, ...withdrawn].map(({ delivery_id }) => delivery_id));
  const key = Object.values(story.key);
  const document = splitName(node.name)[1];
  const names = story.versions.map(({ values }) =>
    values[node.matching?.settings.name.source ?? '']?.trim().toLowerCase(),
  );
  const isOwnEntity = (entity?: string): boolean => entity === undefined || entity === story.entity;

  function bears(one: Decision): boolean {
    if (isAboutRow(one)) {
      const cells = [...Object.values(one.delivered), ...Object.values(one.kind === 'correct' ? one.detail.set : {})];
      const gaveKey =
        withdrawn.some(({ delivery_id }) => delivery_id === one.delivery_id) &&
        cells.some((cell) => key.includes(cell.trim()));
      return gaveKey || places.has(`${one.delivery_id} ${one.source_row}`);
    }
    if (isAboutFile(one)) return deliveries.has(one.delivery_id);
    if (one.kind === 'close')
      return isOwnEntity(one.detail.entity) && (story.push?.some(({ code }) => code?.startsWith('PERIOD_')) ?? false);
    if (one.kind === 'approve')
      return story.push?.some(({ message }) => message?.endsWith(APPROVED_BY + one.id)) ?? false;
    if (one.kind === 'undo' || one.detail.document !== document) return false;
    if (one.kind !== 'erase') return names.includes(one.detail.name.toLowerCase());
    return (
      isOwnEntity(one.detail.entity) && Object.entries(one.detail.key).every(([name, part]) => story.key[name] === part)
    );
  }

  const own = new Set(decisions.filter(bears).map(({ id }) => id));
  const undos = inForce(decisions, 'undo').filter(({ detail }) => own.has(detail.decision_id));
  const shown = decisions.filter((one) => own.has(one.id) || undos.some(({ id }) => id === one.id));
  return shown.map((one) => ({
    decision_id: one.id,
    kind: one.kind,
    summary: describeDecision(one),
    reason: one.reason,
    decided_by: one.decided_by,
    decided_at: one.decided_at,
    undone_by: undos.find(({ detail }) => detail.decision_id === one.id)?.id ?? null,
    is_applied: one.id <= takenIn,
  }));
}
