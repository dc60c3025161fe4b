import { type Code, opening } from "./lines.js";

/** A top-level statement as plain data. Only the emitter prints it, so describing one loads no printer. */
export type Declaration = { name: string; doc?: string[]; exported?: boolean; typeParameter?: string } & (
  | {
      kind: "function";
      parameters: Parameter[];
      returnType: string;
      body: Code;
      isAsync?: boolean;
      overloads?: Overload[];
    }
  | { kind: "namespace"; body: Code }
  | { kind: "constant"; type: string; value: Code }
  | { kind: "alias"; type: Code }
  | { kind: "interface"; properties: { name: string; type: string; doc: string[] }[] }
);

export interface Overload {
  doc: string[];
  typeParameter?: string;
  parameters: Parameter[];
  returnType: string;
}

export type Parameter = [name: string, type: string, initializer?: string];

export function functionOf(
  name: string,
  parameters: Parameter[],
  returnType: string,
  body: Code,
): Declaration & { kind: "function" } {
  return { kind: "function", name, parameters, returnType, body };
}

/** Constants that belong together, as one statement. One with an empty type has that of its value. */
export function constantsOf(constants: Constant[]): string {
  const each = constants.map(({ name, type, value }) =>
    opening(`${name}${type && `: ${type}`} = `, value, "").join("\n  "),
  );
  return `const ${each.join(",\n  ")};`;
}

export type Constant = Declaration & { kind: "constant" };

export function constantOf(name: string, type: string, value: Code): Constant {
  return { kind: "constant", name, type, value };
}
