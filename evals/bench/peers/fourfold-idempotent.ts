import type { Contender } from "../contender.js";
import { sixWrites } from "./fourfold.js";

export const contender: Contender = (url, work) => sixWrites(url, work, { idempotent: true });
