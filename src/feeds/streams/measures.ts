import { sum } from '../../core/collections.js';
import { redact } from '../../core/secrets.js';
import type { ConnectorState, StreamBatch, StreamDelivery, StreamFeedState } from '../../store/state/streams.js';
import type { Cut } from './intake.js';
import type { Stream } from './stream.js';

export function connectorState({ fault, condition }: Stream, staysOpen: boolean): ConnectorState {
  if (fault ?? condition.upstreamFault) return 'down';
  if (!staysOpen) return 'idle';
  return condition.isSnapshotting ? 'snapshot' : 'running';
}

/** A feed's state once this cut has landed. */
export function feedState(stream: Stream, cut: Cut, staysOpen: boolean): StreamFeedState {
  const { fault, lastError, condition, plan } = stream;
  const times = cut.segment?.eventTimes ?? [];
  const message = fault ?? condition.upstreamFault ?? lastError ?? condition.note;
  const lagSeconds = condition.lag ? Math.max(0, Date.now() - condition.lag.since) / 1000 : 0;
  // A database's log cannot be counted before it is read, so it is taken to go on at the pace of this batch.
  const pace = (cut.segment?.events ?? 0) / Math.max(1, (Math.max(...times) - Math.min(...times)) / 1000);
  const isKnown = lastError === undefined;
  return {
    feed: cut.feed.name,
    connection: plan.name,
    cursor: cut.cursor,
    state: connectorState(stream, staysOpen),
    message: message && redact(message),
    eventsTotal: cut.eventsTotal,
    lagEvents: isKnown ? (condition.lag?.events ?? Math.round(pace * lagSeconds)) : undefined,
    lagSeconds: isKnown ? lagSeconds : undefined,
    lastEventAt: times.length > 0 ? new Date(Math.max(...times)) : undefined,
  };
}

export function batchOf(deliveries: readonly StreamDelivery[], startedAt: number): StreamBatch {
  const samples = deliveries
    .flatMap(({ events, eventTimes }) => eventTimes.map((time) => ({ time, weight: events / eventTimes.length })))
    .sort((a, b) => a.time - b.time);
  // The oldest events waited longest.
  let slowest = sum(samples.map(({ weight }) => weight)) * 0.05;
  const p95 = samples.find(({ weight }) => {
    slowest -= weight;
    return slowest < 0;
  });
  const dateOf = (sample?: { time: number }): Date => new Date(sample?.time ?? startedAt);
  return {
    deliveries,
    startedAt: new Date(startedAt),
    firstEventAt: dateOf(samples[0]),
    lastEventAt: dateOf(samples.at(-1)),
    p95EventAt: dateOf(p95),
  };
}
