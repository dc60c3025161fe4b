/** The parts of the engine that `split` gives files of their own. Each may use those before it. */
export type EnginePart = "indexes" | "migrate" | "dumps" | "versions";

/**
 * Gives code that is seldom run. With `split`, the compiler turns each call of this into an `import()`, and moves all that
 * is reached in no other way into the file of that part.
 */
export function whenNeeded<Code>(_part: EnginePart, code: Code): Promise<Code> {
  return Promise.resolve(code);
}
