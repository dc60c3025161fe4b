import type { Code } from "./lines.js";

/** A top-level statement as plain data. Only the emitter prints it, so describing one loads no printer. */
export type Declaration = { name: string; doc?: string[]; exported?: boolean; typeParameter?: string } & (
  | { kind: "function"; parameters: Parameter[]; returnType: string; body: Code; isAsync?: boolean }
  | { kind: "constant"; type: string; value: Code }
  | { kind: "alias"; type: Code }
  | { kind: "interface"; properties: { name: string; type: string; doc: string[] }[] }
);

export type Parameter = [name: string, type: string, initializer?: string];

export function functionOf(
  name: string,
  parameters: Parameter[],
  returnType: string,
  body: Code,
): Declaration & { kind: "function" } {
  return { kind: "function", name, parameters, returnType, body };
}

export function constantOf(name: string, type: string, value: Code): Declaration {
  return { kind: "constant", name, type, value };
}
