// Checks the steps that `migrate` and `load` are given against those that the schema declares.
import { describe, invalidArgument, KeyError } from "../../../runtime/errors.js";
import { STEP_DONE, stepKey } from "../../catalog/record.js";
import type { DeclaredStep } from "../../rows/table.js";
import type { KeyReader } from "../../store/contract.js";

export interface GivenStep {
  readonly name: string;
  /** The name of its table. */
  readonly table: string;
  readonly update: (row: unknown, tx: unknown) => unknown;
}

export const LONGEST_STEP_NAME = 100;

/** `tables` are the names of those on which a step needs no declaration. A schema with versions has none. */
export function checkSteps(
  call: string,
  given: unknown,
  declared: readonly DeclaredStep[],
  tables: readonly string[] | null,
): GivenStep[] {
  if (!Array.isArray(given)) throw invalidArgument(call, "a list as steps", given);
  const names = new Set<string>();
  return given.map((step, position) => {
    const refuse = (problem: string): KeyError =>
      new KeyError("invalid-argument", `steps[${position}] ${problem}`, call);
    const { name, table, update, ...others } = Object(step) as Record<string, unknown>;
    if (typeof name !== "string" || name === "" || name.length > LONGEST_STEP_NAME)
      throw refuse(`needs a name of 1 to ${LONGEST_STEP_NAME} characters, and has ${describe(name)}`);
    if (names.size === names.add(name).size) throw refuse(`has the name of an earlier step, ${describe(name)}`);
    const owner = declared.find((one) => one.name === name)?.table.name;
    if (owner === undefined && tables === null)
      throw refuse(`is declared by no version: add step ${describe(name)} to its table, or take it off the list`);
    if (owner !== undefined && table !== owner)
      throw refuse(`is declared in the table ${owner}, and has ${describe(table)} as its table`);
    if (owner === undefined && !tables!.includes(table as string))
      throw refuse(`needs the name of a table, and has ${describe(table)}`);
    if (typeof update !== "function" || Object.keys(others).length > 0)
      throw refuse("has to be { name, table, update }, with a function as update");
    return { name, table, update } as GivenStep;
  });
}

/** Those of the steps that some row may still lack. */
export async function dueSteps<Step extends DeclaredStep>(reader: KeyReader, steps: readonly Step[]): Promise<Step[]> {
  if (steps.length === 0) return [];
  const reads = await reader.get(steps.map(({ name, table }) => stepKey(table.key.number, name)));
  return steps.filter((_, at) => reads[at]!.value?.[0] !== STEP_DONE);
}

/** Throws if one of the declared steps is due, and is not among those given. */
export async function requireFunctions(
  call: string,
  reader: KeyReader,
  declared: readonly DeclaredStep[],
  given: readonly GivenStep[],
): Promise<void> {
  const lacking = declared.filter((step) => !given.some(({ name }) => name === step.name));
  const [due] = await dueSteps(reader, lacking);
  if (due === undefined) return;
  const problem = `the step ${describe(due.name)} on ${due.table.name} is due, and steps has no function for it`;
  throw new KeyError("invalid-argument", problem, call);
}
