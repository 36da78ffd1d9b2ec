import fs from 'node:fs';

const STAGES = Object.entries({
  publish: /\/duckdb\/(publish|swap)\./,
  maintain: /\/ops\/maintain\/(?!maintain)|\/compact\./,
  push: /\/(push|netsuite)\//,
  models: /\/(feeds\/build|models)\/|\/runner\/build/,
  ingest: /\/ingest\/(?!adopt)/,
});

/** Told by the folders of the callers. Whatever is in no other stage is in `state`. */
function currentStage() {
  const places = new Error().stack.match(/\/(src|dist)\/.*/g)?.join('\n') ?? '';
  return STAGES.find(([, place]) => place.test(places))?.[0] ?? 'state';
}

/**
 * Calls `onStep` just before each step that changes something in a store, with its stage and its number in that stage.
 * Gives the counts so far, and the function that ends this.
 */
export function watchSteps(Database, dataDir, onStep) {
  const steps = {};
  const originals = [];
  function replace(holder, name, value) {
    originals.push([holder, name, holder[name]]);
    holder[name] = value;
  }
  function countCalls(holder, names, isStep = () => true) {
    for (const name of names) {
      const original = holder[name];
      replace(holder, name, function (...args) {
        if (isStep(...args)) {
          const stage = currentStage();
          steps[stage] = (steps[stage] ?? 0) + 1;
          onStep(stage, steps[stage]);
        }
        return original.apply(this, args);
      });
    }
  }

  replace(Error, 'stackTraceLimit', 60);
  countCalls(fs, ['renameSync', 'rmSync', 'writeFileSync', 'linkSync'], (file) => String(file).startsWith(dataDir));
  countCalls(Database, ['open']);
  const { session } = Database.prototype;
  replace(Database.prototype, 'session', async function (...args) {
    const opened = await session.apply(this, args);
    countCalls(opened, ['run', 'rows'], (sql) => /^\s*(copy|commit|checkpoint|insert|update|delete)/.test(sql));
    return opened;
  });
  function stop() {
    for (const [holder, name, original] of originals) holder[name] = original;
  }
  return { steps, stop };
}
