import { useMemo } from 'preact/hooks';
import type { CatalogueNode } from '../../../ops/catalogue/schema.js';
import type { Step } from '../../routes/runs.js';
import { isStatic, useApi, useSite } from '../api.js';
import { type Tone, toneOf } from './basics.js';

export type Results = ReadonlyMap<string, Step>;

/** How each model and test ended when it last did work. */
export function useResults(): Results {
  const isPublished = useSite()?.published_at;
  const { data } = useApi<Step[]>(isStatic || !isPublished ? undefined : 'api/results');
  return useMemo(() => new Map(data?.map((step) => [step.name, step])), [data]);
}

/** The worst of a node's own result and those of its tests, if that is not good. */
export function troubleOf({ name, tests }: CatalogueNode, results: Results): Tone | undefined {
  const tones = [name, ...tests.map((test) => test.name)].map((step) => toneOf(results.get(step)?.status ?? ''));
  return (['bad', 'warn'] as const).find((tone) => tones.includes(tone));
}
