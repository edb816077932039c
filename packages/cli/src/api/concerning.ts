import { IngotError } from '@ingot/diagnostics';

/** Says of which file any fault in `work` is, unless the fault is in how the command was used. */
export async function concerning<T>(name: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof IngotError && error.code !== 'usage' ? error.within(name) : error;
  }
}
