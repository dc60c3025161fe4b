export function table(head: string[], rows: (string | number)[][]): string {
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** A text stands for a figure that could not be measured, and is shown as it is. */
export function short(value: number | string): string {
  return typeof value === "string" ? value : value.toFixed(value < 100 ? 1 : 0);
}
