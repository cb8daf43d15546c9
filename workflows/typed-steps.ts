// How the compiler works out what each step's functions are given. Nothing here exists at run time.
import type { z } from "zod";
import type { Ask, Each, Named, WaitFor, Workflow } from "./step-kinds.js";
import type { Tool } from "./tool.js";
import type { Safeguards, StepContext } from "./workflow-step.js";

/** What the compiler has inferred of a list of steps: one list for each thing, with an entry for each step. */
export interface Inferred {
  names: readonly string[];
  tools: readonly unknown[];
  /** The keys that each step has. */
  fields: object;
  onRejects: readonly unknown[];
  /** A nested workflow, the schema of a wait, or the members of a `parallel`. */
  details: object;
}

/** A mapped type lets the compiler infer backwards from the steps. These are there only to infer. */
export type Inferring<Names, Fields, OnRejects, Details> =
  | { [Index in keyof Names]: { name: Names[Index] } }
  | { [Index in keyof Fields]: { [Key in keyof Fields[Index]]: never } }
  | { [Index in keyof OnRejects]: { review?: { onReject?: OnRejects[Index] } } }
  | { [Index in keyof Details]: Outline<Details[Index]> };

/** Goes below the fields that hold functions, of which nothing can be inferred until their steps are typed. */
type Outline<Part> = { [Key in keyof Part]: Part[Key] | Inner<Part[Key]> };
type Inner<Part> = { [Key in keyof Part]: Part[Key] | Innermost<Part[Key]> };
type Innermost<Part> = { [Key in keyof Part]: Part[Key] };

/** Steps whose functions know the types of the input, of their own tool, and of the outputs before them. */
export type TypedSteps<
  Input,
  Names extends Inferred["names"],
  Tools extends Inferred["tools"],
  Fields,
  OnRejects,
  Details,
  Items,
> = {
  [Index in keyof Tools]: TypedStep<
    StepContext<Input, Results<Before<Names, Index>, Tools, Fields, OnRejects, Details>>,
    Tools[Index],
    At<Details, Index>,
    Index extends keyof Items ? Items[Index] : Unchecked,
    number extends Tools["length"] ? true : false
  >;
};

/** The type of an item that the compiler cannot follow. Annotate it to have it checked. */
type Unchecked = ReturnType<typeof JSON.parse>;

/** The fields of every kind. Which of them go together is checked when the workflow is defined. */
interface TypedStep<Context, Given, Details, Item, IsLoose>
  extends Named<Context>,
    Partial<Each<Context, Item>>,
    Partial<
      Omit<
        Safeguards<
          Context & ItemContext<Details, Item>,
          IsLoose extends true ? unknown : ArgsOf<Given extends Tool ? Given : At<Details, "workflow">>,
          OutputOf<Given>,
          InputOf<Given>
        >,
        "when"
      >
    > {
  tool?: Given;
  workflow?: Workflow;
  parallel?: Members<Context, At<Details, "parallel">>;
  sleep?: WaitFor<Context>["timeoutMs"];
  waitFor?: WaitFor<Context, unknown>;
  ask?: Ask<Context, unknown>;
}

type ItemContext<Details, Item> = "each" extends keyof Details ? { item: Item; index: number } : unknown;

type Members<Context, List> = List extends readonly unknown[]
  ? { readonly [Index in keyof List]: TypedStep<Context, At<List[Index], "tool">, List[Index], Unchecked, false> }
  : readonly TypedStep<Context, unknown, { each: unknown }, Unchecked, true>[];

/** A step that may be skipped, by its `when`, a time-out or a reviewer, may have no output. */
export type Results<
  Names extends readonly unknown[],
  Tools extends Inferred["tools"],
  Fields,
  OnRejects,
  Details,
> = number extends Names["length"]
  ? Record<string, OutputOf<Tools[number]>>
  : {
      [Index in keyof Names & keyof Tools & `${number}` as Names[Index] & string]: StepOutput<
        Tools[Index],
        keyof At<Fields, Index>,
        At<Details, Index>,
        unknown extends At<OnRejects, Index> ? never : "skip" extends At<OnRejects, Index> ? undefined : never
      >;
    };

type StepOutput<Given, Keys, Details, Rejected> =
  | ("each" extends Keys ? (OneOutput<Given, Keys, Details> | Rejected)[] : OneOutput<Given, Keys, Details> | Rejected)
  | ("when" extends Keys ? undefined : never);

type OneOutput<Given, Keys, Details> = "tool" extends Keys
  ? OutputOf<Given>
  : "workflow" extends Keys
    ? NestedOutput<At<Details, "workflow">>
    : "parallel" extends Keys
      ? MemberOutputs<At<Details, "parallel">>
      : "sleep" extends Keys
        ? undefined
        : Awaiting<At<Details, "ask" extends Keys ? "ask" : "waitFor">>;

type NestedOutput<Nested> = Nested extends Workflow<infer _Args, infer Outputs> ? Outputs : unknown;

type Awaiting<Wait> =
  | (At<Wait, "schema"> extends { _zod: { output: infer Output } } ? Output : unknown)
  | ("timeoutMs" extends keyof Wait ? undefined : never);

type MemberOutputs<List> = List extends readonly (infer Member)[]
  ? {
      [Each in Member as At<Each, "name"> & string]: StepOutput<
        At<Each, "tool">,
        keyof Each,
        Each,
        "review" extends keyof Each ? undefined : never
      >;
    }
  : Record<string, unknown>;

type At<List, Index> = Index extends keyof List ? List[Index] : unknown;
type ArgsOf<Given> =
  Given extends Workflow<infer Args, infer _Outputs>
    ? Args
    : Given extends { input: z.ZodType<unknown, infer Args> }
      ? Args
      : unknown;
type InputOf<Given> = Given extends Tool<infer Input, infer _Output> ? Input : unknown;
type OutputOf<Given> = Given extends Tool<infer _Input, infer Output> ? Output : unknown;

type Before<Names extends readonly unknown[], Index> = Names extends readonly [...infer Earlier, unknown]
  ? Index extends keyof Earlier
    ? Before<Earlier, Index>
    : Earlier
  : Names;
