import { startSpark } from '../services/servers/spark.js';

// One cluster serves all the files. With SPARK_COMPILED=1 it compiles its queries, as Spark does by default.
export default async function setup({ provide }) {
  const { stop, ...spark } = await startSpark({ forLargeData: Boolean(process.env.SPARK_COMPILED) });
  provide('spark', spark);
  return stop;
}
