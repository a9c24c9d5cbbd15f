import type { ResolvedCase } from "../case/types.ts";
import { product } from "../domain/tiles.ts";
import type { FrameVariable } from "../engine/types.ts";
import { fixedVariables, frameVariables, historyColumns } from "../engine/variables.ts";
import type { Bytes } from "../store/backend.ts";
import { basisChangeArrays } from "../store/basis_changes.ts";
import type { Commit } from "../store/checkpoints.ts";
import { arraysOfFormat1, inFormat1 } from "../store/format_1.ts";
import { encodeStrings, numberSize, type ZarrArray } from "../store/zarr.ts";

/** Rows in a chunk of the history and of the frame times. */
const ROWS = 1024;
/** Large enough that a file's fixed costs vanish, and small enough to fetch for one value. */
const CHUNK_BYTES = 2 ** 20;
/** On a large grid a chunk has no more numbers of a cell, which bounds what a tile hands over. */
const CELL_NUMBERS = 256;

export const AXES = ["x", "y", "z"];

/** The arrays of a run's store. Those that grow have no rows here. */
export interface RunArrays {
  /** Arrays of one chunk that never change. */
  fixed: { array: ZarrArray; values: Float64Array | Bytes }[];
  time: ZarrArray;
  frames: { array: ZarrArray; variable: FrameVariable }[];
  history: { array: ZarrArray; name: string; perSpecies: boolean }[];
  basisChanges: ZarrArray[];
}

type Dimension = [name: string, length: number, chunk: number];

function array(path: string, description: string, dimensions: Dimension[]): ZarrArray {
  return {
    path,
    description,
    dimensions: dimensions.map(([name]) => name),
    shape: dimensions.map(([, length]) => length),
    chunks: dimensions.map(([, , chunk]) => chunk),
    codec: "gzip",
  };
}

/**
 * The cells of a frame's chunk, and how many of each one's `width` numbers it has. Halving the
 * longest side keeps it compact, so that it spans few nodes.
 */
export function frameChunk(
  cells: readonly number[],
  width: number,
  numberBytes: number,
): { cells: number[]; width: number } {
  const wanted = CHUNK_BYTES / numberBytes;
  const widest = Math.max(CELL_NUMBERS, Math.floor(wanted / product(cells)));
  const chunk = { cells: [...cells], width: Math.ceil(width / Math.ceil(width / widest)) };
  while (product(chunk.cells) * chunk.width > Math.SQRT2 * wanted) {
    const longest = chunk.cells.lastIndexOf(Math.max(...chunk.cells));
    chunk.cells[longest] = Math.ceil(chunk.cells[longest] / 2);
  }
  return chunk;
}

function frameArray(c: ResolvedCase, variable: FrameVariable): ZarrArray {
  const { name, description, perSpecies, extra } = variable;
  const { cells } = c.domain;
  const encoding = {
    ...c.output.precision === "float32" ? { dtype: "<f4" } : {},
    codec: c.output.compression ? "zstd" as const : "gzip" as const,
  };
  const chunk = frameChunk(cells, extra?.size ?? 1, numberSize(encoding));
  const dimensions = cells.map((count, axis): Dimension => [AXES[axis], count, chunk.cells[axis]]);
  if (perSpecies) dimensions.push(["species", c.species.length, 1]);
  dimensions.push(["time", 0, 1]);
  dimensions.reverse();
  if (extra) dimensions.push([extra.dimension, extra.size, chunk.width]);
  return { ...array(name, description, dimensions), ...encoding };
}

/** What a run of the case stores. After a `commit`, an array that exists stays as it is stored. */
export function runArrays(c: ResolvedCase, commit?: Commit): RunArrays {
  const { cells, length, origin, velocity_dimensions: velocityDimensions } = c.domain;
  const species: Dimension = ["species", c.species.length, c.species.length];
  const names = encodeStrings(c.species.map(({ name }) => name));
  // Zarr has no chunks of length 0.
  const isVacuum = c.species.length === 0;
  const placed = (array: ZarrArray): ZarrArray => commit ? continued(array, commit) : array;
  const columns = historyColumns(c);
  const column = (perSpecies: boolean) => ([name, description]: [string, string]) => {
    const dimensions: Dimension[] = [["step", 0, ROWS], ...perSpecies ? [species] : []];
    return { name, perSpecies, array: placed(array(`history/${name}`, description, dimensions)) };
  };
  const fixed: RunArrays["fixed"] = [
    ...cells.map((count, axis) => ({
      array: array(AXES[axis], AXES[axis], [[AXES[axis], count, count]]),
      values: new Float64Array(count).map((_, i) =>
        (origin?.[axis] ?? 0) + (i + 0.5) * (length[axis] / count)
      ),
    })),
    ...(isVacuum ? [] : ["species", "history/species"]).map((path) => ({
      array: { ...array(path, "species", [species]), dtype: names.dtype },
      values: names.bytes,
    })),
    ...fixedVariables(c).map(({ name, description, dimensions, shape, values }) => ({
      array: array(name, description, shape.map((size, axis) => [dimensions[axis], size, size])),
      values,
    })),
  ];

  return {
    time: placed(array("time", "time", [["time", 0, ROWS]])),
    fixed: fixed.map(({ array, values }) => ({ array: placed(array), values })),
    frames: frameVariables(c).map((variable) => ({
      variable,
      array: placed(frameArray(c, variable)),
    })),
    history: [
      ...Object.entries(columns.scalars).map(column(false)),
      ...Object.entries(isVacuum ? {} : columns.species).map(column(true)),
    ],
    basisChanges: isVacuum ? [] : basisChangeArrays(velocityDimensions).map(placed),
  };
}

/** The array as the store had it at the commit, if it had it. */
export function asCommitted(array: ZarrArray, commit: Commit): ZarrArray | undefined {
  if (commit.arrays) return commit.arrays.find(({ path }) => path === array.path);
  const isStored = Object.hasOwn(arraysOfFormat1(commit.attributes.case), array.path);
  return isStored ? inFormat1(array, commit.frame_tile!) : undefined;
}

/** The rows of a growing array at the commit, counting those that it lacked. */
export function committedRows(array: ZarrArray, commit: Commit): number {
  const { step, frames } = commit.attributes.progress;
  const rows: Record<string, number> = { time: frames, step: step + 1 };
  return rows[array.dimensions[0]] ?? asCommitted(array, commit)?.shape[0] ?? 0;
}

function continued(array: ZarrArray, commit: Commit): ZarrArray {
  const stored = asCommitted(array, commit);
  if (!stored) return { ...array, first_row: committedRows(array, commit) || undefined };
  const { chunks, dtype, codec, first_row } = stored;
  return { ...array, chunks, dtype, codec, first_row };
}

export function listArrays({ time, fixed, frames, history, basisChanges }: RunArrays): ZarrArray[] {
  return [time, ...[...fixed, ...frames, ...history].map(({ array }) => array), ...basisChanges];
}
