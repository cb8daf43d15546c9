// The invocations and sites that lie inside a step, once it has begun.
import { fromTypedJson } from "../../core/typed-json.js";
import type { Progress } from "../../workflows/guard/call.js";
import { tracedItems } from "../../workflows/guard/converted-items.js";
import { bodyOf, type FlowStep, type NestedStep } from "../../workflows/step-kinds.js";
import type { Begun } from "./begin-step.js";
import { functionsOf, type Invocation, wholesOf, withOwnConsent } from "./invocation.js";
import { type Site, siteWithin, topSite } from "./site.js";

/** A step, where it stands, and what its functions are told. */
export interface Placed {
  step: FlowStep;
  site: Site;
  invocation: Invocation;
}

/** One of an invocation's own steps. `first` is how many steps the run took before its workflow. */
export function placed(invocation: Invocation, step: FlowStep, index: number, first: number): Placed {
  const { workflow, place, site } = invocation;
  return {
    ...{ step, invocation },
    site: site
      ? siteWithin(site, index, `${site.name}/${step.name}`)
      : topSite(workflow, place, first, index, step.name),
  };
}

export function nestedIn({ site, invocation }: Placed, { workflow }: NestedStep, { nested }: Begun): Invocation {
  const needsConsent = Boolean(workflow.confirm);
  const place = `${site.root}#${site.position}`;
  return { input: undefined, ...nested, workflow, site, place, needsConsent, taken: [], around: wholesOf(invocation) };
}

/** The members of a `parallel`, or the items of an `each`. */
export function branchesOf({ step, site, invocation }: Placed, begun: Begun, progress: Progress): Placed[] {
  if ("parallel" in step) {
    const prefix = invocation.site ? `${invocation.site.name}/` : "";
    return step.parallel.map((member, at) => ({
      ...{ step: member, invocation },
      site: siteWithin(site, at, prefix + member.name),
    }));
  }
  if (!("each" in step)) return [];

  const { items = [], origins = [] } = begun;
  const { parsed, scope } = functionsOf(invocation);
  const traces = origins.length > 0 ? tracedItems(parsed, scope(), origins, items.map(fromTypedJson)) : [];
  const shown = progress.consents?.findLast(({ lists }) => lists?.[site.place] !== undefined)?.lists?.[site.place];
  const body = bodyOf(step);
  return items.map((value, index) => {
    const own = siteWithin(site, index, `${site.name}[${index}]`);
    const forItem = { ...invocation, item: { value, index, parsed: traces[index] } };
    // A yes to a list covers no item that has joined it since.
    const isNew = index >= (shown ?? items.length) && wholesOf(invocation).length > 0;
    return { step: body, site: own, invocation: isNew ? withOwnConsent(forItem, `${own.place}:new`) : forItem };
  });
}
