import type { ResolvedCase } from "../case/types.ts";
import { fixedVariables, frameVariables, historyColumns } from "../engine/variables.ts";
import type { FrameVariable } from "../engine/types.ts";
import type { Bytes } from "../store/backend.ts";
import { bytesOf, chunkWidth, encodeStrings, type ZarrArray } from "../store/zarr.ts";

/** Rows in a chunk of the history and of the frame times. */
const ROWS = 1024;

export const AXES = ["x", "y", "z"];

/** The arrays of a run's store. Those that grow have no rows here. */
export interface Layout {
  /** The cells of a frame's chunks. */
  tile: number[];
  /** Arrays of one chunk that never change. */
  fixed: { array: ZarrArray; bytes: Bytes }[];
  time: ZarrArray;
  frames: { array: ZarrArray; variable: FrameVariable }[];
  history: { array: ZarrArray; name: string; perSpecies: boolean }[];
}

type Dimension = [name: string, length: number, chunk: number];

function array(path: string, description: string, dimensions: Dimension[]): ZarrArray {
  return {
    path,
    description,
    dimensions: dimensions.map(([name]) => name),
    shape: dimensions.map(([, length]) => length),
    chunks: dimensions.map(([, , chunk]) => chunk),
  };
}

export function layoutOf(c: ResolvedCase, tile: number[]): Layout {
  const { cells, length } = c.domain;
  const species: Dimension = ["species", c.species.length, c.species.length];
  const space = cells.map((count, axis): Dimension => [AXES[axis], count, tile[axis]]).reverse();
  const names = encodeStrings(c.species.map(({ name }) => name));
  // Zarr has no chunks of length 0.
  const isVacuum = c.species.length === 0;
  const columns = historyColumns(c);
  const column = (perSpecies: boolean) => ([name, description]: [string, string]) => ({
    name,
    perSpecies,
    array: array(`history/${name}`, description, [
      ["step", 0, ROWS],
      ...perSpecies ? [species] : [],
    ]),
  });

  return {
    tile,
    time: array("time", "time", [["time", 0, ROWS]]),
    fixed: [
      ...cells.map((count, axis) => ({
        array: array(AXES[axis], AXES[axis], [[AXES[axis], count, count]]),
        bytes: bytesOf(new Float64Array(count).map((_, i) => (i + 0.5) * (length[axis] / count))),
      })),
      ...(isVacuum ? [] : ["species", "history/species"]).map((path) => ({
        array: { ...array(path, "species", [species]), dtype: names.dtype },
        bytes: names.bytes,
      })),
      ...fixedVariables(c).map(({ name, description, dimensions, shape, values }) => ({
        array: { path: name, description, dimensions, shape, chunks: shape },
        bytes: bytesOf(new Float64Array(values)),
      })),
    ],
    frames: frameVariables(c).map((variable) => {
      const { name, description, perSpecies, extra } = variable;
      const dimensions: Dimension[] = [["time", 0, 1]];
      if (perSpecies) dimensions.push(["species", c.species.length, 1]);
      dimensions.push(...space);
      if (extra) dimensions.push([extra.dimension, extra.size, chunkWidth(tile, extra.size)]);
      return { variable, array: array(name, description, dimensions) };
    }),
    history: [
      ...Object.entries(columns.scalars).map(column(false)),
      ...Object.entries(isVacuum ? {} : columns.species).map(column(true)),
    ],
  };
}

export function layoutPaths({ time, fixed, frames, history }: Layout): string[] {
  return [time.path, ...[...fixed, ...frames, ...history].map(({ array }) => array.path)];
}
