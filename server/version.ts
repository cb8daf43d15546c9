import required from "../core/required.cjs";

export const VERSION: string = required.manifest().version;
