/** Offsets into the source text, which go on through the files that it imports. `end` is exclusive. */
export interface Span {
  start: number;
  end: number;
}

/** A token as written. */
export interface Lexeme extends Span {
  raw: string;
}

export interface NameNode extends Lexeme {
  /** Without quotes or escapes. */
  text: string;
}

export interface IntegerNode extends Lexeme {
  /** Null where the literal is faulty, which has then been reported. */
  value: bigint | null;
}

export interface TypeNode extends Span {
  name: NameNode;
  /** `range` is `(a..b)`; `list` is `(a)`, `(a, b)` and so on. */
  form: "bare" | "range" | "list";
  args: IntegerNode[];
}

/** The brackets after a type. */
export interface ListNode extends Span {
  most: IntegerNode | null;
}

export interface ModifierNode extends Span {
  kind: "direction" | "nulls" | "collate" | "raw";
  /** The last word, in lower case. */
  value: string;
}

export interface Documented extends Span {
  /** The lines of the `///` comments that belong to it. */
  doc: string[];
}

export interface ColumnNode extends Documented {
  name: NameNode;
  type: TypeNode;
  list: ListNode | null;
  nullable: boolean;
  modifiers: ModifierNode[];
}

export interface MemberNode extends Documented {
  name: NameNode;
  number: IntegerNode;
}

export interface Body<Entry> {
  entries: Entry[];
  /** Whether a syntax fault lost part of it. */
  broken: boolean;
  /** The offset just past the opening brace. */
  opened: number;
}

export interface IndexNode extends Documented {
  kind: "index";
  name: NameNode;
  table: IntegerNode | null;
  limit: IntegerNode | null;
  body: Body<ColumnNode>;
}

export interface EnumNode extends Documented {
  kind: "enum";
  name: NameNode;
  body: Body<MemberNode>;
}

export interface ReservedNode extends Documented {
  kind: "reserved";
  /** Table numbers, and the names of indexes that had none. */
  entries: (IntegerNode | NameNode)[];
}

/** A field's name, with a part for each nested object. */
export interface PathNode extends Span {
  parts: NameNode[];
}

/** Fields in braces, in the place of a type. */
export interface ObjectNode extends Span {
  body: Body<FieldNode>;
}

/** What follows the `=` of a field. */
export interface DefaultNode extends Lexeme {
  kind: "number" | "text" | "word" | "list" | "object";
  /** Without quotes or escapes. */
  text: string;
}

export interface FieldNode extends Documented, Omit<ColumnNode, "name" | "type"> {
  kind: "field";
  path: PathNode;
  type: TypeNode | ObjectNode;
  default: DefaultNode | null;
  /** The words `on update`. */
  onUpdate: Span | null;
  was: NameNode | null;
}

/** A table's `reserved`: the names of fields that it once had. */
export interface DroppedNode extends Documented {
  kind: "reserved";
  names: NameNode[];
}

/** A table's `step`. */
export interface StepNode extends Documented {
  kind: "step";
  name: NameNode;
}

/** A column of one of a table's keys. */
export interface KeyColumnNode extends Span {
  each: Span | null;
  path: PathNode;
  modifiers: ModifierNode[];
  alias: NameNode | null;
}

export interface TestNode extends Span {
  path: PathNode;
  operator: "is null" | "is not null" | "=" | "in";
  values: (IntegerNode | NameNode)[];
}

export interface ReferenceNode extends Span {
  table: NameNode;
  /** The words from `on delete` on. */
  onDelete: (Span & { action: "cascade" | "set null" }) | null;
}

export interface TableKeyNode extends Documented {
  kind: "key" | "index" | "unique";
  /** The name, or for `key` that word. */
  name: NameNode;
  table: IntegerNode | null;
  columns: KeyColumnNode[];
  isCovering: boolean;
  limit: IntegerNode | null;
  tests: TestNode[];
  reference: ReferenceNode | null;
}

export type TableEntryNode = FieldNode | TableKeyNode | DroppedNode | StepNode;

export interface TableNode extends Documented {
  kind: "table";
  name: NameNode;
  table: IntegerNode | null;
  body: Body<TableEntryNode>;
}

export interface ImportNode extends Documented {
  kind: "import";
  path: NameNode;
}

export type ItemNode = TableNode | IndexNode | EnumNode | ReservedNode | ImportNode;

export type SyntaxFault =
  | (Lexeme & { kind: "quotes" | "name" | "integer" | "unclosed-name" | "unclosed-comment" | "foreign-comment" })
  | (Lexeme & { kind: "nesting" })
  | (Lexeme & {
      kind: "unexpected";
      expected: string;
      previous: Lexeme | null;
      isInTable: boolean;
      isInObject: boolean;
    });

export interface SchemaNode {
  items: ItemNode[];
  comments: Lexeme[];
  faults: SyntaxFault[];
  /** The names, in lower case, of declarations that could not be parsed. A reference to one of them is no new error. */
  lostNames: Set<string>;
}
