/** Lines of code. `false` stands for a part that is left out, so that `needed && code` works. */
export type Code = string | false | Code[];

export function lines(code: Code): string[] {
  if (code === false) return [];
  return typeof code === "string" ? [code] : code.flatMap(lines);
}

export function indent(code: Code): string[] {
  return lines(code).map((line) => `  ${line}`);
}

export function block(head: string, body: Code): string[] {
  return [head === "" ? "{" : `${head} {`, ...indent(body), "}"];
}

/** An if-else chain. The last case runs when no other does, so its condition is not emitted. */
export function choose(cases: ([condition: string, body: Code] | false)[]): string[] {
  const live = cases.filter((entry) => entry !== false);
  if (live.length === 1) return lines(live[0]![1]);
  const chain = live.flatMap(([condition, body], position) => {
    const head = position === live.length - 1 ? "} else {" : `${position > 0 ? "} else " : ""}if (${condition}) {`;
    return [head, ...indent(body)];
  });
  return [...chain, "}"];
}

export function hex(value: number, bytes = 1): string {
  const unsigned = bytes === 4 ? value >>> 0 : value & (256 ** bytes - 1);
  return `0x${unsigned.toString(16).padStart(2 * bytes, "0")}`;
}

/** Lines with something put before the first and after the last. */
export function opening(before: string, code: Code, after: string): string[] {
  return `${before}${lines(code).join("\n")}${after}`.split("\n");
}
