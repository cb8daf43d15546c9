import type { Placed } from "./enter.js";
import { hasBegun, NOT_REACHED, type Pass, type Taken } from "./pass.js";

/**
 * Takes so many branches at once. One that sleeps, or waits for a message or a reply, is still under way and keeps its
 * place. One that waits for a yes or a review gives it up, so that a whole list can be asked about together.
 */
export async function takeTogether(
  pass: Pass,
  branches: Placed[],
  take: (branch: Placed) => Promise<Taken>,
  atOnce: number,
): Promise<Taken[]> {
  const taken = branches.map(() => NOT_REACHED);
  const faults: unknown[] = [];
  const isWaiting = ({ holds = [] }: Taken): boolean => holds.some(({ step }) => step.wait);
  const stop = (fault: unknown): void => {
    pass.isHalted = true;
    faults.push(fault);
  };
  // Every lane is awaited, even after one has thrown, so that no call goes on behind the run's back.
  const inLanes = async (lanes: number, list: [number, Placed][], keepsLane: boolean): Promise<void> => {
    const next = list.values();
    const lane = async (): Promise<void> => {
      for (let entry = next.next(); !entry.done && faults.length === 0; entry = next.next()) {
        const [index, branch] = entry.value;
        const result = await take(branch);
        taken[index] = result;
        if (keepsLane && isWaiting(result)) return;
      }
    };
    await Promise.all(Array.from({ length: Math.min(lanes, list.length) }, () => lane().catch(stop)));
  };

  const all = [...branches.entries()];
  // What was begun is always read back, since it may have written.
  const isOld = ([, { site }]: [number, Placed]): boolean => atOnce >= branches.length || hasBegun(pass, site);
  const fresh = all.filter((entry) => !isOld(entry));
  await inLanes(atOnce, all.filter(isOld), false);
  await inLanes(Math.max(0, atOnce - taken.filter(isWaiting).length), fresh, true);
  if (faults.length > 0) throw faults[0];
  return taken;
}
