/** Sets a framework up on an empty database. What it returns does one run of six empty steps, and says if it worked. */
export type Contender = (url: string) => Promise<(id: string) => Promise<boolean>>;

export const STEP_NAMES = ["one", "two", "three", "four", "five", "six"];
