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

/** How wide a line of short properties or names may get, without its indentation. */
const FILL_WIDTH = 116;

/**
 * An object literal, or a list of names in braces. Each item ends in a comma or a semicolon. Those of one line are put
 * side by side, unless they are functions. If all fit into `room` characters, so are the braces.
 */
export function braces(items: Code, room = FILL_WIDTH): string[] {
  const rows: string[] = [];
  const isShort = (line: string | undefined): boolean => /^[^\s/}\]](?!.* => ).*[,;]$/.test(line ?? "");
  for (const line of lines(items)) {
    const last = rows.at(-1);
    if (isShort(last) && isShort(line) && last!.length + line.length < Math.max(room, FILL_WIDTH))
      rows[rows.length - 1] += ` ${line}`;
    else rows.push(line);
  }
  if (rows.length === 0) return ["{}"];
  return rows.length === 1 && rows[0]!.length <= room ? [`{ ${rows[0]!.slice(0, -1)} }`] : block("", rows);
}

/** Short statements as one line. Their comments move to its end. */
export function oneLine(head: string, body: Code): string {
  const parts = lines(body).map((line) => line.split(" // "));
  const code = parts.map(([statement]) => statement).join(" ");
  const comment = parts.flatMap(([, remark]) => remark ?? []).join(", ");
  return `${head} ${parts.length > 1 ? `{ ${code} }` : code}${comment && ` // ${comment}`}`;
}

/** Like `choose`, with one line for each case. */
export function chooseInline(cases: ([condition: string, body: Code] | false)[]): string[] {
  const live = cases.filter((entry) => entry !== false);
  if (live.length === 1) return lines(live[0]![1]);
  return live.map(([condition, body], position) =>
    oneLine(position === live.length - 1 ? "else" : `${position > 0 ? "else " : ""}if (${condition})`, body),
  );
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
