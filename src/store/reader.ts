import { InputError, RunError } from "../errors.ts";
import { Damage, inParallel, type Source } from "./backend.ts";
import { readBasisChanges } from "./basis_changes.ts";
import { type Box, copyOverlap, emptyBlock, tilesTouching } from "../domain/boxes.ts";
import { openSource } from "./location.ts";
import { readMetadata } from "./metadata.ts";
import {
  isNumeric,
  readChunk,
  reencoded,
  type StoredArray,
  storedArrays,
} from "./stored_arrays.ts";
import type { BasisChange, History, Selection, Store, Values } from "./types.ts";
import { chunkKey } from "./zarr.ts";

const HISTORY = "history/";

/**
 * Opens the output of a run, finished or not, in a folder or at an `s3://` or `http(s)://` address.
 *
 * @throws {InputError} If there is no store, it has no frame yet, or its format is newer.
 */
export async function openStore(location: string): Promise<Store> {
  const source = await openSource(location);
  const metadata = await readMetadata(source);
  const { attributes } = metadata;
  if (attributes.progress.frames === 0) {
    const why = attributes.status === "running"
      ? "yet; its run has only just begun, or was killed at the start"
      : `because its run ${attributes.status}: ${attributes.message}`;
    throw new InputError(`${source.location} holds no frames ${why}`);
  }
  const arrays = new Map(
    [...await storedArrays(source, metadata)].filter(([, array]) => isNumeric(array)),
  );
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
      const groupOf = (path: string): string => path.slice(0, path.indexOf("/") + 1);
      const group = [...arrays.keys()].some((path) => groupOf(path) === groupOf(name))
        ? groupOf(name)
        : "";
      const known = [...arrays.keys()].filter((path) => groupOf(path) === group);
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

  const basisChanges = async (): Promise<BasisChange[]> => {
    if (!arrays.has("basis_changes/step")) return [];
    const changes = await readBasisChanges(read, species);
    return changes.filter(({ step }) => step <= attributes.progress.step);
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
    basisChanges,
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

async function readArray(
  source: Source,
  array: StoredArray,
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
  const data = await readBox(source, array, box);
  const isKept = (_: unknown, axis: number): boolean =>
    typeof (selection[dimensions[axis]] ?? []) === "object";
  return {
    data,
    dimensions: dimensions.filter(isKept),
    shape: box.size.toReversed().filter(isKept),
  };
}

/** The box has the array's dimensions in reverse. */
export async function readBox(source: Source, array: StoredArray, box: Box): Promise<Float64Array> {
  const result = emptyBlock(box, 1);
  const size = array.chunks.toReversed();
  try {
    await inParallel(tilesTouching(box, array.shape.toReversed(), size), 8, async (chunk) => {
      const position = chunk.position.toReversed();
      const values = await readChunk(source, array, position).catch((error) => {
        if (!(error instanceof Damage)) throw error;
        throw new Damage(`${chunkKey(array.path, position)} ${error.message}`);
      });
      copyOverlap({ box: { origin: chunk.origin, size }, values }, result, 1);
    });
    return result.values;
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    const changed = await reencoded(source, array);
    if (changed) return await readBox(source, changed, box);
    throw new RunError(
      `${source.location}/${error.message}: the store is damaged or was copied in part, or its ` +
        'run has just gone back to a checkpoint; "larmor verify" names every damaged file',
      { cause: error },
    );
  }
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
