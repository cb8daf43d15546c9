import { FourfoldError } from "../../../core/errors.js";
import type { Model } from "../../../models/model.js";
import { scriptedModel } from "../../../models/scripted.js";
import type { Order } from "./gold-call.js";

/** A model that reads the order at hand as its gold call, and can do nothing else. */
export function goldModel(atHand: () => Order | undefined): Model {
  return scriptedModel(({ output }) => {
    const { text, call } = atHand() ?? {};
    if (output?.name !== "reading" || !call) {
      throw new FourfoldError("model_invalid_output", `The scripted model has no "${output?.name ?? "text"}" to give.`);
    }
    return { tasks: [{ request: text, to: "workflow", workflow: call.name, input: call.example, plain: true }] };
  });
}
