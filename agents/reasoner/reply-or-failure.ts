import { FourfoldError, hasCode } from "../../core/errors.js";

/** The value of a call, or the error if reasoning can go on without it. What ends the run itself is thrown. */
export async function replyOrFailure<T>(call: Promise<T>): Promise<T | FourfoldError> {
  try {
    return await call;
  } catch (error) {
    if (hasCode(error, "budget_exceeded")) return error;
    if (error instanceof FourfoldError && error.code.startsWith("model_")) return error;
    throw error;
  }
}
