export async function run(): Promise<number> {
  throw new Error('plan is not built yet');
}
