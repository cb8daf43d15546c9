/** A fact or a move, as in PDDL: ["on", "a", "b"], ["pick-up", "a"]. */
export type Atom = string[];

const TABLE = "(table)";
const HAND = "(hand)";

/**
 * The world that the eval's tools act on. It keeps where each block is, and judges each move by that. It shares no
 * code with the simulator, so a fault in the dry runs shows as a move that is turned down here.
 */
export class BlocksWorld {
  /** Moves that the planner made, undos aside, and those of them that were not possible. */
  moves = 0;
  rejected = 0;
  private readonly places = new Map<string, string>();

  constructor(init: readonly Atom[]) {
    for (const [fact, block = "", below = TABLE] of init) {
      if (fact === "on" || fact === "ontable") this.places.set(block, below);
      if (fact === "holding") this.places.set(block, HAND);
    }
  }

  /** Takes a block from another, or from the table. */
  lift(block: string, from: string = TABLE): void {
    this.move(block, HAND, this.places.get(block) === from && this.isBare(block) && this.isBare(HAND));
  }

  /** Sets the block in hand on another, or on the table. */
  place(block: string, onto: string = TABLE): void {
    const hasRoom = onto === TABLE || (onto !== block && this.places.has(onto) && this.isBare(onto));
    this.move(block, onto, this.places.get(block) === HAND && hasRoom);
  }

  /** What is true now, sorted. */
  facts(): string[] {
    const facts = [...this.places].flatMap(([block, place]) => {
      if (place === HAND) return [`holding ${block}`];
      const rests = place === TABLE ? `ontable ${block}` : `on ${block} ${place}`;
      return this.isBare(block) ? [rests, `clear ${block}`] : [rests];
    });
    return [...facts, ...(this.isBare(HAND) ? ["handempty"] : [])].sort();
  }

  private isBare(place: string): boolean {
    return ![...this.places.values()].includes(place);
  }

  private move(block: string, to: string, possible: boolean): void {
    if (possible) {
      this.places.set(block, to);
      return;
    }
    this.rejected += 1;
    throw Object.assign(new Error(`Block ${block} cannot be moved like that.`), { retryable: false });
  }
}

export function holds(goal: readonly Atom[], facts: readonly string[]): boolean {
  return goal.every((atom) => facts.includes(atom.join(" ")));
}
