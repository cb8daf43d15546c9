/** What each step does. */
export type StepWork = (id: string) => { id: string } | Promise<{ id: string }>;

/** Sets a framework up on an empty database. What it returns does one run of six steps, and says if it worked. */
export type Contender = (url: string, work: StepWork) => Promise<(id: string) => Promise<boolean>>;

export const STEP_NAMES = ["one", "two", "three", "four", "five", "six"];
