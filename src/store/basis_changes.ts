// The group basis_changes/ has a row for each time that a species' basis changed.

import type { BasisChange, Values } from "./types.ts";
import type { ZarrArray } from "./zarr.ts";

const KINDS: BasisChange["kind"][] = ["move", "widen", "switch"];
const BASES: BasisChange["basis"][] = ["uniform", "symmetric"];
const ROWS = 256;

interface Column {
  name: keyof BasisChange;
  description: string;
  perAxis?: boolean;
  /** The words for which the column holds 0, 1, … */
  words?: readonly string[];
}

function columns(species: readonly string[]): Column[] {
  return [
    { name: "step", description: "first step in the new basis" },
    { name: "time", description: "time at the end of that step" },
    { name: "species", description: "index of the species", words: species },
    { name: "kind", description: "0 move, 1 widen, 2 switch", words: KINDS },
    { name: "basis", description: "new basis: 0 uniform, 1 symmetric", words: BASES },
    { name: "orders", description: "new orders", perAxis: true },
    { name: "velocity", description: "new centre", perAxis: true },
    { name: "temperature", description: "mass times the new variance", perAxis: true },
  ];
}

function pathOf({ name }: Column): string {
  return `basis_changes/${name}`;
}

/** With no rows. */
export function basisChangeArrays(velocityDimensions: number): ZarrArray[] {
  return columns([]).map((column) => {
    const across = column.perAxis ? [velocityDimensions] : [];
    return {
      path: pathOf(column),
      description: column.description,
      dimensions: column.perAxis ? ["change", "velocity_axis"] : ["change"],
      shape: [0, ...across],
      chunks: [ROWS, ...across],
      codec: "gzip",
    };
  });
}

/** A row for each of `basisChangeArrays`. */
export function basisChangeRows(
  change: BasisChange,
  species: readonly string[],
): (number | number[])[] {
  return columns(species).map(({ name, words }) => {
    const value = change[name];
    return typeof value === "string" ? words!.indexOf(value) : value;
  });
}

export async function readBasisChanges(
  read: (path: string) => Promise<Values>,
  species: readonly string[],
): Promise<BasisChange[]> {
  const stored = await Promise.all(
    columns(species).map(async (column) => ({ ...column, ...await read(pathOf(column)) })),
  );
  const length = Math.min(...stored.map(({ shape }) => shape[0]));
  return Array.from({ length }, (_, row) => {
    const entries = stored.map(({ name, words, perAxis, data, shape: [, width] }) => [
      name,
      perAxis
        ? [...data.subarray(row * width, (row + 1) * width)]
        : words?.[data[row]] ?? data[row],
    ]);
    return Object.fromEntries(entries);
  });
}
