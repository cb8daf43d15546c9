import { z } from "zod";
import { defineTool, type Tool } from "../../../workflows/tool.js";
import type { Atom, BlocksWorld } from "./blocks-world.js";

type Move = "lift" | "place";

/** A STRIPS operator over the blocks x and y. Each of the four takes away exactly the facts that it needs. */
interface Operator {
  name: string;
  description: string;
  move: Move;
  blocks: 1 | 2;
  needs(x: string, y: string): string[];
  gives(x: string, y: string): string[];
}

const onTable = (x: string): string[] => [`ontable ${x}`, `clear ${x}`, "handempty"];
const inHand = (x: string): string[] => [`holding ${x}`];
const onBlock = (x: string, y: string): string[] => [`on ${x} ${y}`, `clear ${x}`, "handempty"];
const overBlock = (x: string, y: string): string[] => [`holding ${x}`, `clear ${y}`];

const OPERATORS: Operator[] = [
  {
    name: "pick-up",
    description: "Take a block from the table",
    move: "lift",
    blocks: 1,
    needs: onTable,
    gives: inHand,
  },
  {
    name: "put-down",
    description: "Set a block on the table",
    move: "place",
    blocks: 1,
    needs: inHand,
    gives: onTable,
  },
  {
    name: "unstack",
    description: "Take a block off another",
    move: "lift",
    blocks: 2,
    needs: onBlock,
    gives: overBlock,
  },
  { name: "stack", description: "Set a block on another", move: "place", blocks: 2, needs: overBlock, gives: onBlock },
];
const OPPOSITE: Record<Move, Move> = { lift: "place", place: "lift" };

export const factsSchema = z.array(z.string());

/** The four moves, on whichever world is in play. */
export function blocksTools(inPlay: () => BlocksWorld, { dryRuns }: { dryRuns: boolean }): Tool[] {
  return OPERATORS.map((operator) => {
    const { name, description, move } = operator;
    return defineTool({
      ...{ name, description },
      effect: "write",
      input: z.object({ blocks: z.array(z.string()).length(operator.blocks) }),
      run({ blocks }) {
        inPlay().moves += 1;
        carryOut(inPlay(), [name, ...blocks]);
      },
      undo: ({ blocks: [block = "", other] }) => inPlay()[OPPOSITE[move]](block, other),
      simulate: dryRuns
        ? ({ blocks }, state) => ({ state: apply(operator, blocks, factsSchema.parse(state)) })
        : undefined,
    });
  });
}

export function carryOut(world: BlocksWorld, [name, ...blocks]: Atom): void {
  const operator = OPERATORS.find((each) => each.name === name && each.blocks === blocks.length);
  if (!operator) throw new Error(`${name} with ${blocks.length} block(s) is not a move.`);
  const [block = "", other] = blocks;
  world[operator.move](block, other);
}

function apply({ needs, gives }: Operator, [x = "", y = ""]: string[], facts: string[]): string[] {
  const needed = needs(x, y);
  const missing = needed.find((fact) => !facts.includes(fact));
  if (missing) throw new Error(`"${missing}" does not hold`);
  return [...facts.filter((fact) => !needed.includes(fact)), ...gives(x, y)];
}
