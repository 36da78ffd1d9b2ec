import { setMaxListeners } from 'node:events';
import { TransientError } from './retry.js';

/** Gives up on a peer that says nothing for too long. A slow transfer that keeps moving is left alone. */
export interface SilenceWatch {
  /** Aborts at the time-out, or when the caller's signal does. */
  readonly signal: AbortSignal;
  heard(): void;
  stop(): void;
}

export function silenceError(peer: string, timeoutMs: number, setting = 'timeout'): TransientError {
  return new TransientError(`${peer} sent nothing for ${timeoutMs / 1000}s; if it is only slow, raise ${setting}`);
}

export function watchSilence(timeoutMs: number, timedOut: () => Error, outer?: AbortSignal): SilenceWatch {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(timedOut()), timeoutMs);
  const stopListening = onAbort(outer, (reason) => controller.abort(reason));
  return {
    signal: controller.signal,
    heard: (): void => void timer.refresh(),
    stop(): void {
      clearTimeout(timer);
      stopListening();
    },
  };
}

/** Calls `react` when the signal aborts, or at once if it has. Gives a function that stops listening. */
export function onAbort(signal: AbortSignal | undefined, react: (reason: Error) => void): () => void {
  const listener = (): void => react(signal?.reason);
  if (signal?.aborted) listener();
  // Many transfers listen to one signal, which Node would report as a leak.
  if (signal) setMaxListeners(0, signal);
  signal?.addEventListener('abort', listener, { once: true });
  return () => signal?.removeEventListener('abort', listener);
}
