import { redact } from '../core/secrets.js';
import { withAdvice } from '../store/faults.js';
import type { NodeResult, Outcome, RunEvent } from './results.js';

/** The results and warnings of one run. Secrets are taken out here, before anything is shown or stored. */
export class Journal {
  readonly results: NodeResult[] = [];
  readonly warnings: string[] = [];

  constructor(private readonly onEvent?: (event: RunEvent) => void) {}

  announce(total: number): void {
    this.onEvent?.({ type: 'plan', total });
  }

  /** Gives the function to call with the work's outcome. */
  start(name: string, resourceType: string): (outcome: Outcome) => void {
    const started = new Date();
    const clock = performance.now();
    this.onEvent?.({ type: 'start', name });
    return ({ cached, message, warnings, refused, ...outcome }) => {
      const result = {
        name,
        resource_type: resourceType,
        ...outcome,
        message: message && redact(outcome.status === 'error' ? withAdvice(message) : message),
        warnings: warnings?.length ? warnings.map(redact) : undefined,
        refused: refused?.length ? refused.map((file) => ({ ...file, message: redact(file.message) })) : undefined,
        started_at: cached || outcome.status === 'no-op' ? undefined : started.toISOString(),
        execution_time: Math.round(performance.now() - clock) / 1000,
      };
      this.results.push(result);
      this.onEvent?.({ type: 'finish', result });
    };
  }

  /** For work that fails after it had seemed done. */
  revise(result: NodeResult, outcome: Outcome): void {
    this.results.splice(this.results.indexOf(result), 1);
    this.start(result.name, result.resource_type)(outcome);
  }

  warn(...messages: string[]): void {
    this.warnings.push(...messages.map(redact));
  }
}
