// Findings as tables of Markdown, and their place in docs/validation.md.
import type { Findings } from "./check.ts";

const COLUMNS = ["Check", "Claim", "Tolerance", "Measured", "Mass, energy, Gauss", "Warnings"];
const [START, END] = ["<!-- tables -->", "<!-- end of tables -->"];

/** The names of the checks under each title. */
export type Contents = [title: string, names: string[]][];

function row(cells: string[]): string {
  return `| ${cells.map((cell) => cell.replace(/\s+/g, " ").replaceAll("|", "\\|")).join(" | ")} |`;
}

export function heading(title: string): string[] {
  return [`## ${title}`, "", row(COLUMNS), row(COLUMNS.map(() => "---"))];
}

/** One row for each claim. The first also has what belongs to the whole check. */
export function rowsOf(name: string, { claims, errors, warnings }: Findings): string[] {
  const conservation = [
    errors.mass?.toExponential(0).replace("0e+0", "0"),
    errors.energy?.toExponential(0).replace("0e+0", "0"),
    errors.gauss === undefined ? undefined : `${Number((100 * errors.gauss).toPrecision(1))}%`,
  ].filter((text) => text !== undefined).join(", ");
  return claims.map(({ claim, tolerance, measured, holds }, i) => {
    const middle = [claim, tolerance, holds ? measured : `**missed:** ${measured}`];
    return row(
      i === 0
        ? [`\`${name}\``, ...middle, conservation, warnings.join("; ")]
        : ["", ...middle, "", ""],
    );
  });
}

/** The page with the rows of these checks replaced. Other checks keep the rows that they have. */
export function rewritePage(
  page: string,
  contents: Contents,
  fresh: Map<string, string[]>,
): string {
  const [from, to] = [page.indexOf(START), page.indexOf(END)];
  if (from < 0 || to < from) throw new Error(`the page lacks ${START} and ${END}`);
  const rows = new Map([...readRows(page.slice(from, to)), ...fresh]);
  const tables = contents.flatMap(([title, names]) => {
    const body = names.flatMap((name) => rows.get(name) ?? []);
    return body.length === 0 ? [] : [...heading(title), ...body, ""];
  });
  return page.slice(0, from) + [START, "", ...tables, ""].join("\n") + page.slice(to);
}

function readRows(tables: string): Map<string, string[]> {
  const rows = new Map<string, string[]>();
  let current: string[] = [];
  for (const line of tables.split("\n")) {
    const name = /^\| `([^`]+)`/.exec(line)?.[1];
    if (name !== undefined) rows.set(name, current = [line]);
    else if (/^\| +\|/.test(line)) current.push(line);
  }
  return rows;
}
