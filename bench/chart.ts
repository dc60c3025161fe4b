import { OPERATIONS, type Ratios } from "./report.js";

const LABELS = 230;
const PANEL = 200;
const ROW = 38;
const TOP = 62;
const COLOURS = ["#1f6feb", "#9ec5fe"];

/** A panel an operation and a bar an engine, with a line where we and the fastest peer are level. */
export function chart(results: Ratios[]): string {
  const titles = [...new Set(results.map(({ workload }) => workload.title))];
  const engines = [...new Set(results.map(({ engine }) => engine))];
  const scale = (PANEL - 50) / Math.max(...results.flatMap(({ ratios }) => ratios));
  const [width, height] = [LABELS + 3 * PANEL, TOP + titles.length * ROW + 30];
  const text = (x: number, y: number, content: string, extra = ""): string =>
    `<text x="${x.toFixed(1)}" y="${y}"${extra}>${content}</text>`;
  const bar = (x: number, y: number, length: number, engine: number): string =>
    `<rect x="${x}" y="${y}" width="${length.toFixed(1)}" height="13" fill="${COLOURS[engine]}"/>`;

  const parts = [
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    text(10, 20, "Times as fast as the fastest peer. Right of the dashed line, Centimal wins.", ' font-weight="bold"'),
    ...titles.map((title, row) => text(10, TOP + row * ROW + 18, title)),
    ...engines.flatMap((name, engine) => [
      bar(10 + engine * 100, height - 22, 13, engine),
      text(28 + engine * 100, height - 11, `Node ${name}`),
    ]),
    ...OPERATIONS.flatMap((operation, panel) => {
      const left = LABELS + panel * PANEL;
      const level = (left + scale).toFixed(1);
      const bars = results.flatMap(({ workload, engine, ratios }) => {
        const y = TOP + titles.indexOf(workload.title) * ROW + engines.indexOf(engine) * 14;
        const length = ratios[panel]! * scale;
        return [
          bar(left, y, length, engines.indexOf(engine)),
          text(left + Math.max(length, scale) + 4, y + 11, `${ratios[panel]!.toFixed(1)}×`),
        ];
      });
      const line = `<path d="M${level} ${TOP - 6}v${titles.length * ROW}" stroke="#333" stroke-dasharray="3 3"/>`;
      return [text(left, TOP - 14, operation, ' font-weight="bold"'), ...bars, line];
    }),
  ];
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12">\n${parts.join("\n")}\n</svg>\n`;
}
