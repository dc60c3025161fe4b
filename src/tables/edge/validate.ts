// Goes through an input, and notes every fault in it.
import { escapeControls, invalidValue, KeyError } from "../../runtime/errors.js";
import { isPlain } from "../../runtime/query/leading.js";
import { hasOwnName } from "../../runtime/query/range.js";
import { valueFromJson, withJsonAdvice } from "../rows/as-json/read.js";
import { closestName, notAList, notAnObject, problemOf } from "../rows/compiled/check.js";
import { type FieldInfo, isListType } from "../rows/compiled/layout.js";
import { pathOfField } from "../rows/paths.js";
import { type AnyTable, quotedPath } from "../rows/table.js";
import { type InputProperty, propertiesOf } from "./shape.js";
import { checkedValue } from "./values.js";

export interface InputIssue {
  readonly message: string;
  /** The properties and positions that lead to the value. It is empty for the input as a whole. */
  readonly path: readonly (string | number)[];
}

export const MAX_ISSUES = 100;

/** The fields that a key holds. Their text must not have U+0000. */
export function keyedFields({ key, indexes, rows }: AnyTable): Set<FieldInfo> {
  const keyed = new Set([key, ...indexes].flatMap(({ shape }) => shape.columns.map(([path]) => path)));
  const within = ({ fields = [] }: FieldInfo): FieldInfo[] => fields.flatMap((field) => [field, ...within(field)]);
  return new Set(within(rows.info).filter(({ name }) => keyed.has(quotedPath(pathOfField(rows.info, name)!))));
}

/** Each method gives a copy of what it is given, as a write takes it. That is of no use once there is an issue. */
export class InputCheck {
  readonly issues: InputIssue[] = [];
  private readonly keyed: ReadonlySet<FieldInfo>;
  private readonly path: (string | number)[] = [];

  constructor(keyed: ReadonlySet<FieldInfo>) {
    this.keyed = keyed;
  }

  object(given: unknown, object: FieldInfo, properties: readonly InputProperty[]): unknown {
    if (!isPlain(given)) return this.refuse(notAnObject(given, object), object);
    const copy: Record<string, unknown> = {};
    for (const { name, field, isRequired } of properties) {
      const value = hasOwnName.call(given, name) ? given[name] : undefined;
      if (value !== undefined || isRequired) copy[name] = this.at(name, () => this.field(value, field));
    }
    const names = properties.map(({ name }) => name);
    for (const name of Object.keys(given)) {
      if (names.includes(name) || given[name] === undefined) continue;
      this.at(name, () => this.note(strayProperty(name, object, names)));
    }
    return copy;
  }

  private field(given: unknown, field: FieldInfo): unknown {
    if (given === null && (!field.limits.required || field.takesNull)) return null;
    if (!isListType(field.type)) return this.value(given, field);
    const { length: most = Infinity } = field.limits;
    if (!Array.isArray(given) || given.length > most) return this.refuse(notAList(given, field, most), field);
    return Array.from(given, (element, at) => this.at(at, () => this.value(element, field)));
  }

  private value(given: unknown, field: FieldInfo): unknown {
    if (field.fields) return this.object(given, field, propertiesOf(field));
    try {
      if (given === undefined) throw invalidValue(field, given, "nothing");
      return checkedValue(valueFromJson(given, field), field, this.keyed.has(field));
    } catch (error) {
      if (!(error instanceof KeyError)) throw error;
      return this.refuse(error, field);
    }
  }

  private at(step: string | number, check: () => unknown): unknown {
    if (this.issues.length === MAX_ISSUES) return undefined;
    this.path.push(step);
    const result = check();
    this.path.pop();
    return result;
  }

  /** The issue's path names the field, so its message only says where in a `json` value the fault is. */
  private refuse(error: KeyError, { name }: FieldInfo): void {
    const within = error.column?.slice(name.length);
    withJsonAdvice(error);
    this.note(problemOf(error) + (within ? `, at ${within}` : ""));
  }

  private note(message: string): void {
    this.issues.push({ message: escapeControls(message), path: [...this.path] });
  }
}

export function strayProperty(name: string, object: FieldInfo, allowed: readonly string[]): string {
  if (object.properties!.includes(name)) return "this field cannot be given here";
  const meant = closestName(name, allowed);
  return `there is no such field${meant === undefined ? "" : `: did you mean ${meant}?`}`;
}
