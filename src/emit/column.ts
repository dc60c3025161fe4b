import { matchesConstant, writeConstant } from "../code/constant-bytes.js";
import { block, type Code, choose, lines } from "../code/lines.js";
import type { Site } from "../columns/definition.js";
import { typeOf, typescriptOf } from "../columns/index.js";
import type { ColumnSpec } from "../model.js";
import { nullByte } from "../values/stored.js";

/** Stores are four bytes wide, so the last one may reach this far past the key. */
const OVERSHOOT = 3;

/** One column's code around one variable, with null handled. Keys and range bounds are both built from it. */
export class ColumnCode {
  readonly spec: ColumnSpec;
  readonly site: Site;
  readonly variable: string;

  constructor(spec: ColumnSpec, variable: string, site: Omit<Site, "flip">) {
    this.spec = spec;
    this.site = { ...site, flip: spec.descending ? "0xff" : "0" };
    this.variable = variable;
  }

  /** The variable that holds the checked value, in the form that is written and compared. */
  get checked(): string {
    return typeOf(this.spec).convert ? `${this.variable}$checked` : this.variable;
  }

  check(): Code {
    const { reject, convert } = typeOf(this.spec);
    const { variable, site, spec } = this;
    const refusal =
      reject && (spec.nullable ? `${variable} !== null && (${reject(variable, site)})` : reject(variable, site));
    return [
      refusal !== undefined && `if (${refusal}) throw ${site.scope.call("invalidValue", site.column, variable)};`,
      convert !== undefined &&
        `const ${this.checked} = ${spec.nullable ? `${variable} === null ? null : ` : ""}${convert(variable, site)};`,
    ];
  }

  /** The most bytes that `write` covers: a number, or an expression. */
  room(): number | string {
    const { room, values } = typeOf(this.spec);
    if (room === undefined) return values.maxLength;
    const expression = room(this.checked, this.site);
    return this.spec.nullable ? `(${this.checked} === null ? 1 : ${expression})` : expression;
  }

  write(): Code {
    const body = typeOf(this.spec).write(this.checked, this.site);
    if (!this.spec.nullable) return scoped(body);
    return choose([
      [`${this.checked} === null`, writeConstant([nullByte(this.spec)])],
      ["", body],
    ]);
  }

  read(): Code {
    const body = typeOf(this.spec).read(this.variable, this.site);
    const declaration = `let ${this.variable}: ${typescriptOf(this.spec)}`;
    if (!this.spec.nullable) {
      const [first = "", ...rest] = lines(body);
      const assignsAtOnce = first.startsWith(`${this.variable} = `);
      return assignsAtOnce ? [`const ${first}`, rest] : [`${declaration};`, scoped(body)];
    }
    return [
      `${declaration} = null;`,
      choose([
        [matchesConstant([nullByte(this.spec)]), "at++;"],
        ["", body],
      ]),
    ];
  }
}

/** Braces around statements that declare names of their own. */
function scoped(body: Code): Code {
  return lines(body).some((line) => /^(const|let) /.test(line)) ? block("", body) : body;
}

/** The most bytes that writing these columns can touch: a number where no value decides it. */
export function roomFor(columns: ColumnCode[], fixed: number): number | string {
  const rooms = columns.map((column) => column.room());
  const constant = rooms.reduce<number>((sum, room) => sum + (typeof room === "number" ? room : 0), fixed + OVERSHOOT);
  const varying = rooms.filter((room) => typeof room === "string");
  return varying.length === 0 ? constant : [constant, ...varying].join(" + ");
}
