// The types of queries. Each works out, from the object that was given, what that object should have been. A wrong
// property gets a sentence for its type, so the compiler's error stands at that property and names the cause.

/** Speaks of values, whatever the column's direction. All parts must hold. */
export interface Condition<Value> {
  gt?: Value | undefined;
  gte?: Value | undefined;
  lt?: Value | undefined;
  lte?: Value | undefined;
  notNull?: true | undefined;
}

export interface PrefixCondition<Value> extends Condition<Value> {
  startsWith?: Value | undefined;
}

/** The condition that each column takes. `Prefixed` names those that take `startsWith`. */
export type ColumnConditions<Key, Prefixed> = {
  [Name in keyof Key]: Name extends Prefixed
    ? PrefixCondition<NonNullable<Key[Name]>>
    : Condition<NonNullable<Key[Name]>>;
};

/** Like `ColumnConditions`, and each column takes `in` as well. */
export type ColumnChoices<Key, Prefixed> = {
  [Name in keyof Key]: ColumnConditions<Key, Prefixed>[Name] & { in?: readonly Key[Name][] };
};

/** Any object but a Date, an array, a Promise and their like. */
export type Plain = object & { [Symbol.toPrimitive]?: never; [Symbol.iterator]?: never; [Symbol.toStringTag]?: never };

/** What an object has under a name that it does not give: nothing, or else a member such as `constructor`. */
export type Inherited<Name> = Name extends keyof typeof Object.prototype ? (typeof Object.prototype)[Name] : never;

export type IsRequired<Given, Name> = Name extends keyof Given
  ? Record<never, never> extends Pick<Given, Name>
    ? false
    : true
  : false;

/** The columns in `Order`, from the first that `Given` leaves out or gives a condition. */
export type OpenColumns<Given, Key, Order> = Order extends [infer Name, ...infer Rest]
  ? IsRequired<Given, Name> extends false
    ? Order
    : [Given[Name & keyof Given]] extends [Key[Name & keyof Key]]
      ? OpenColumns<Given, Key, Rest>
      : [Extract<Exclude<Given[Name & keyof Given], { in: unknown }>, Plain>] extends [never]
        ? OpenColumns<Given, Key, Rest>
        : Order
  : [];

/** Why a condition cannot have this test. Unknown, if it can. */
export type WrongTest<Given, Test, Name extends string> = [Name] extends [keyof Test]
  ? [Given, Name] extends [{ in: unknown }, Exclude<Name, "in">]
    ? `${Name} cannot stand beside in`
    : unknown
  : Name extends "in"
    ? "only ranges takes in"
    : `this column has no condition ${Name}`;

/** A value should be of the column's type. An object should be a condition, where `Test` allows one. */
export type ExpectedValue<Given, Value, Test> = Given extends Value
  ? Value
  : [Test] extends [never]
    ? Value
    : Given extends Plain
      ? Test & { [Name in keyof Given & string]?: WrongTest<Given, Test, Name> }
      : Value;

/** Why `Name` cannot be given, where the columns `Open` have no value. Never, if it can. */
export type Misplaced<Given, Name extends string, Open> = Open extends [infer First extends string, ...infer Later]
  ? Name extends Later[number & keyof Later]
    ? IsRequired<Given, First> extends true
      ? `${Name} cannot follow the condition on ${First}`
      : `${First} cannot be skipped`
    : IsRequired<Given, Name> extends true
      ? never
      : `${Name} cannot be optional`
  : never;

export type ExpectedProperty<Given, Key, Tests, Open, Name extends keyof Given> = Name extends symbol
  ? Given[Name]
  : // The union of two object literals gives each the other's names, as optional and undefined.
    [IsRequired<Given, Name>, Given[Name]] extends [false, Inherited<Name> | undefined]
    ? Given[Name]
    : Name extends keyof Key & string
      ? [Misplaced<Given, Name, Open>] extends [never]
        ? ExpectedValue<Given[Name], Key[Name], Tests[Name & keyof Tests]>
        : Misplaced<Given, Name, Open>
      : // In a tuple, or an editor would offer the sentence while a name is being typed.
        [`there is no column ${Name & (string | number)}`];

/** The column that may come next, as an optional property, so that an editor offers it and no other. */
export type NextColumn<Given, Key, Tests, Open> = Open extends [infer First extends keyof Key, ...unknown[]]
  ? { [Name in Exclude<First, keyof Given>]?: Key[Name] | Tests[Name & keyof Tests] | Inherited<Name> }
  : unknown;

/** One object type in place of an intersection, which keeps an error short. */
export type Merged<Parts> = { [Name in keyof Parts]: Parts[Name] } & unknown;

export type ExpectedColumns<Given, Key, Tests, Order> = Given extends Plain
  ? Merged<
      {
        [Name in keyof Given]: ExpectedProperty<Given, Key, Tests, OpenColumns<Given, Key, Order>, Name>;
      } & NextColumn<Given, Key, Tests, OpenColumns<Given, Key, Order>>
    >
  : "an object of columns";

/** The members of the union `Given` that are wrong. */
export type WrongMembers<Given, Key, Tests, Order> =
  Given extends ExpectedColumns<Given, Key, Tests, Order> ? never : Given;

/** Every right object with a column, as a union. It serves where nothing was given to look at, as in `Parameters<typeof K.range>`. */
export type AnyLeading<Key, Tests, Order, Before = unknown, Found = never> = Order extends [
  infer First extends keyof Key,
  ...infer Rest,
]
  ? AnyLeading<
      Key,
      Tests,
      Rest,
      Before & { [Name in First]: Key[Name] | AmongValues<Key[Name], Tests[Name & keyof Tests]> },
      | Found
      | (Before & { [Name in First]: Key[Name] | (Tests[Name & keyof Tests] & Plain) } & Absent<
            Rest[number & keyof Rest]
          >)
    >
  : Found;

/** A condition that further columns may follow, if `Test` has `in`. */
export type AmongValues<Value, Test> = Test extends unknown
  ? "in" extends keyof Test
    ? { in: readonly Value[] }
    : never
  : never;

export type Absent<Names> = { [Name in Names & string]?: Inherited<Name> };

/** Values for the leading columns, and then a condition on the next if `Tests` has one for it. */
export type LeadingColumns<Given, Key, Tests, Order> = unknown extends Given
  ? AnyLeading<Key, Tests, Order> | (Absent<keyof Key> & Plain)
  : [Given] extends [never]
    ? // The compiler infers `Given` from this branch, which no argument reaches.
      Given
    : [WrongMembers<Given, Key, Tests, Order>] extends [never]
      ? ExpectedColumns<Given, Key, Tests, Order>
      : ExpectedColumns<WrongMembers<Given, Key, Tests, Order>, Key, Tests, Order>;

/** A place in the index: a whole key, which may carry other properties, its bytes, or one leading column or more. */
export type KeyPlace<Given, Key, Order> = unknown extends Given
  ? AnyLeading<Key, unknown, Order> | Uint8Array | null
  : [Given] extends [Key | Uint8Array | null | undefined]
    ? Given
    :
        | Extract<Given, Key | Uint8Array | null>
        | (LeadingColumns<Exclude<Given, Key | Uint8Array | null | undefined>, Key, unknown, Order> &
            Pick<Key, Order[0 & keyof Order] & keyof Key>);
