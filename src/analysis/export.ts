// CSV of the history or of a frame. Numbers keep every bit.

import type { Store } from "../store/types.ts";
import { cellCentres, spaceAxes } from "./box.ts";
import { readField, speciesOf, storedFields } from "./quantities.ts";

type Column = [name: string, value: (row: number) => number];

const ROWS_PER_BLOCK = 1000;

/**
 * An apostrophe keeps a spreadsheet from reading a formula. Some spreadsheets split at semicolons
 * or tabs, even between quotes, so a cell may also start after those.
 */
function heading(name: string): string {
  const inert = name.replace(/((?:^|[;\t\r\n])[ "]*)([=+\-@])/g, "$1'$2");
  return /^[\p{L}\p{N}_.+-]+$/u.test(inert) ? inert : `"${inert.replaceAll('"', '""')}"`;
}

function* table(columns: Column[], rows: number): Generator<string> {
  yield columns.map(([name]) => heading(name)).join(",");
  for (let first = 0; first < rows; first += ROWS_PER_BLOCK) {
    const lines: string[] = [];
    for (let row = first; row < Math.min(first + ROWS_PER_BLOCK, rows); row++) {
      lines.push(columns.map(([, value]) => value(row)).join(","));
    }
    yield lines.join("\n");
  }
}

/** One row for each step, in blocks of lines. */
export async function historyCsv(store: Store): Promise<Iterable<string>> {
  const { scalars: { time, ...scalars }, species } = await store.history();
  const columns = Object.entries({ time, ...scalars })
    .map(([name, values]): Column => [name, (row) => values[row]]);
  for (const [name, ofSpecies] of Object.entries(species)) {
    ofSpecies.forEach((values, s) =>
      columns.push([`${name}_${store.species[s]}`, (row) => values[row]])
    );
  }
  return table(columns, time.length);
}

/** One row for each cell, x fastest, in blocks of lines. */
export async function frameCsv(store: Store, frame: number): Promise<Iterable<string>> {
  const columns: Column[] = [["time", () => store.times[frame]]];
  let cells = 1;
  for (const axis of spaceAxes(store)) {
    const [centres, stride] = [cellCentres(store, axis), cells];
    columns.push([axis, (row) => centres[Math.floor(row / stride) % centres.length]]);
    cells *= centres.length;
  }
  for (const name of storedFields(store)) {
    for (const species of speciesOf(store, name)) {
      const values = await readField(store, name, frame, species);
      columns.push([species === undefined ? name : `${name}_${species}`, (row) => values[row]]);
    }
  }
  return table(columns, cells);
}
