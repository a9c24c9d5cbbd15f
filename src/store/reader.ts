import { product } from "../domain/tiles.ts";
import { InputError, RunError } from "../errors.ts";
import { inParallel, type Source } from "./backend.ts";
import { copyOverlap, emptyBlock, tilesTouching } from "./boxes.ts";
import { openSource } from "./location.ts";
import { readMetadata } from "./metadata.ts";
import type { History, Selection, Store, Values } from "./types.ts";
import { chunkKey, type Documents, floatsOf, type ZarrArray } from "./zarr.ts";

const HISTORY = "history/";

/**
 * Opens the output of a run, finished or not, in a folder or at an `s3://` or `http(s)://` address.
 *
 * @throws {InputError} If there is no store, it has no frame yet, or its format is newer.
 */
export async function openStore(location: string): Promise<Store> {
  const source = await openSource(location);
  const { attributes, documents } = await readMetadata(source);
  if (attributes.progress.frames === 0) {
    const why = attributes.status === "running"
      ? "yet; its run has only just begun, or was killed at the start"
      : `because its run ${attributes.status}: ${attributes.message}`;
    throw new InputError(`${source.location} holds no frames ${why}`);
  }
  const arrays = numericArrays(documents);
  if (!arrays.has("time")) {
    throw new InputError(
      `${source.location} is damaged: its file .zmetadata is missing or unreadable; ` +
        'copy hidden files too, or let "larmor run --resume" write it again',
    );
  }
  const species = attributes.case.species.map(({ name }) => name);

  const read = async (name: string, selection: Selection = {}): Promise<Values> => {
    const array = arrays.get(name);
    if (!array) {
      const group = name.startsWith(HISTORY);
      const known = [...arrays.keys()].filter((path) => path.startsWith(HISTORY) === group);
      throw new InputError(`${source.location} has no array "${name}"; it has ${known.join(", ")}`);
    }
    return await readArray(source, array, selection, species);
  };

  const history = async (columns?: readonly string[]): Promise<History> => {
    const paths = columns?.map((name) => HISTORY + name) ??
      [...arrays.keys()].filter((path) => path.startsWith(HISTORY));
    const result: History = { scalars: {}, species: {} };
    const values = new Map<string, Values>();
    await inParallel(paths, 4, async (path) => values.set(path, await read(path)));
    for (const path of paths) {
      const [name, { data, shape: [rows, width] }] = [
        path.slice(HISTORY.length),
        values.get(path)!,
      ];
      if (width === undefined) result.scalars[name] = data;
      else {
        result.species[name] = species.map((_, column) =>
          new Float64Array(rows).map((_, row) => data[row * width + column])
        );
      }
    }
    return result;
  };

  return {
    location: source.location,
    attributes,
    times: (await read("time")).data,
    species,
    arrays: Object.fromEntries(
      Array.from(arrays, ([path, { description, dimensions, shape }]) => [
        path,
        { description, dimensions: [...dimensions], shape: [...shape] },
      ]),
    ),
    read,
    history,
  };
}

/** What to tell someone who reads a run that has not reached its end. */
export function unfinishedNote({ location, attributes }: Store): string | undefined {
  const { status, progress, message } = attributes;
  if (status === "finished") return undefined;
  const reached = `t = ${Number(progress.time.toPrecision(6))} of ${attributes.case.time.end}`;
  const what = status === "running" ? "it is still going, or was killed," : `it ${status}`;
  return `the run in ${location} is unfinished: ${what} at ${reached}` +
    (message ? ` (${message})` : "");
}

/** The arrays that are stored as Larmor stores numbers; other tools may have added more. */
function numericArrays(documents: Documents): Map<string, ZarrArray> {
  const arrays = new Map<string, ZarrArray>();
  for (const [key, document] of Object.entries(documents)) {
    const path = /^((?:history\/)?\w+)\/\.zarray$/.exec(key)?.[1];
    if (path === undefined) continue;
    const { shape, chunks, dtype, compressor } = document as ZarrArray & { compressor: unknown };
    const { _ARRAY_DIMENSIONS: dimensions, long_name: description = "" } =
      (documents[`${path}/.zattrs`] ?? {}) as { _ARRAY_DIMENSIONS?: string[]; long_name?: string };
    if (dtype === "<f8" && !compressor && dimensions?.length) {
      arrays.set(path, { path, description, dimensions, shape, chunks });
    }
  }
  return arrays;
}

async function readArray(
  source: Source,
  array: ZarrArray,
  selection: Selection,
  species: string[],
): Promise<Values> {
  const { path, dimensions, shape } = array;
  for (const dimension of Object.keys(selection)) {
    if (dimensions.includes(dimension)) continue;
    throw new InputError(
      `${path} has no dimension "${dimension}"; it has ${dimensions.join(", ")}`,
    );
  }
  const ranges = dimensions.map((dimension, axis) =>
    rangeOf(selection[dimension] ?? [0, shape[axis]], dimension, shape[axis], species)
  );
  const box = {
    origin: ranges.map(([from]) => from).reverse(),
    size: ranges.map(([from, to]) => to - from).reverse(),
  };
  const result = emptyBlock(box, 1);
  const size = array.chunks.toReversed();
  await inParallel(tilesTouching(box, shape.toReversed(), size), 8, async (chunk) => {
    const key = chunkKey(path, chunk.position.toReversed());
    const bytes = await source.get(key);
    if (bytes?.length !== 8 * product(size)) {
      throw new RunError(
        `${source.location}/${key} is ${bytes ? "of the wrong size" : "missing"}: the store is ` +
          "damaged or was copied in part, or its run has just gone back to a checkpoint",
      );
    }
    copyOverlap({ box: { origin: chunk.origin, size }, values: floatsOf(bytes) }, result, 1);
  });
  const isKept = (_: unknown, axis: number): boolean =>
    typeof (selection[dimensions[axis]] ?? []) === "object";
  return {
    data: result.values,
    dimensions: dimensions.filter(isKept),
    shape: box.size.toReversed().filter(isKept),
  };
}

function rangeOf(
  choice: Selection[string],
  dimension: string,
  length: number,
  species: string[],
): readonly [number, number] {
  if (typeof choice === "string" && dimension === "species") {
    const index = species.indexOf(choice);
    if (index >= 0) return [index, index + 1];
    throw new InputError(`there is no species "${choice}"; the run has ${species.join(", ")}`);
  }
  const index = typeof choice === "number" ? choice + (choice < 0 ? length : 0) : NaN;
  const [from, to] = typeof choice === "object" ? choice : [index, index + 1];
  if (Number.isInteger(from) && Number.isInteger(to) && 0 <= from && from <= to && to <= length) {
    return [from, to];
  }
  throw new InputError(
    `${JSON.stringify(choice)} is not an index or a range of ${dimension}, ` +
      `whose indices are 0 to ${length - 1}`,
  );
}
