import { matchesConstant, writeConstant } from "../../code/constant-bytes.js";
import { block } from "../../code/lines.js";
import type { ColumnSpec } from "../../model.js";
import { TAG_LIST } from "../../runtime/tags.js";
import { lists } from "../../values/sets.js";
import type { ColumnType, Site } from "../definition.js";

/** A list of at most `most` elements. Their code stands in a loop, so a list of integers has the inlined path. */
export function listType(element: ColumnType, most: number, { descending }: ColumnSpec): ColumnType {
  const flip = descending ? 0xff : 0;
  const [opener, closer] = [[TAG_LIST ^ flip], [flip]];
  const elementType = element.typescript.includes("|") ? `(${element.typescript})` : element.typescript;
  const inList = (site: Site): Site => ({ ...site, last: false });
  const { reject, convert, room, compare } = element;
  const checkElement = (site: Site): string => {
    const checked = convert?.("element", site) ?? "element";
    return reject
      ? `${reject("element", site)} ? ${site.scope.call("refuseElement", site.column, "element")} : ${checked}`
      : checked;
  };
  return {
    typescript: `${elementType}[]`,
    accepts: `readonly ${elementType}[]`,
    expected: `a list of ${most === Infinity ? "" : `at most ${most} `}elements, each ${element.expected}`,
    values: lists(element.values, most),
    ...(element.meaning && { meaning: element.meaning }),
    ...(element.mayOverlap && { mayOverlap: true }),
    convert: (value, site) =>
      site.scope.call("checkedList", value, most, site.column, `(element) => ${checkElement(site)}`),
    room: (value, site) =>
      room
        ? `${value}.reduce((sum: number, element) => sum + ${room("element", site)}, 2)`
        : `${element.values.maxLength} * ${value}.length + 2`,
    write: (value, site) => [
      writeConstant(opener),
      block(`for (const element of ${value})`, element.write("element", inList(site))),
      writeConstant(closer),
    ],
    read(result, site) {
      const refuse = `throw ${site.scope.call("unexpected", site.column, "opened", "end")};`;
      return [
        `const opened = at, list: ${elementType}[] = [];`,
        `if (!(${matchesConstant(opener)})) ${refuse}`,
        "at++;",
        // At the end of the key, it is the element's reader that says so.
        block(`while (!(${matchesConstant(closer)}))`, [
          `let element: ${element.typescript};`,
          element.read("element", inList(site)),
          most === Infinity ? "list.push(element);" : `if (list.push(element) > ${most}) ${refuse}`,
        ]),
        "at++;",
        `${result} = list;`,
      ];
    },
    ...(compare && {
      compare: (a, b, site) =>
        site.scope.call("compareLists", a, b, `(left, right) => ${compare("left", "right", site)}`),
    }),
    row: element.row,
    query: { cut: "cutAt", startsWith: "startsWithBytesOf", checkArgs: "checkListArgs", highestTag: TAG_LIST },
  };
}
