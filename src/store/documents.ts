// Zarr's metadata is shared with other programs. What they put there outlasts a run's rewriting.

import { type Backend, decodeJson, inParallel, type Source } from "./backend.ts";
import type { OwnArrays } from "./record.ts";
import type { Attributes } from "./types.ts";
import { arrayDocuments, type Documents, GROUP, isArrayPath, type ZarrArray } from "./zarr.ts";

const GROUPS = ["history", "basis_changes"];

/** The attributes that a run does not always have. A stale one must not pass for a user's. */
const OPTIONAL: (keyof Attributes)[] = [
  "message",
  "checkpoint",
  "frames_due",
  "origin",
  "unit_scales",
];

/** The separate metadata files of these arrays, as far as they exist. */
export async function readDocuments(source: Source, paths: Iterable<string>): Promise<Documents> {
  const documents: Documents = {};
  await inParallel(paths, 16, async (path) => {
    const array = decodeJson<object>(await source.get(`${path}/.zarray`));
    if (!array) return;
    documents[`${path}/.zarray`] = array;
    documents[`${path}/.zattrs`] = decodeJson(await source.get(`${path}/.zattrs`)) ?? {};
  });
  return documents;
}

/** The names at the top of a store and in Larmor's groups that an array could have. */
export async function possibleArrays(backend: Backend): Promise<string[]> {
  const top = await backend.children("");
  const inGroups = GROUPS.filter((group) => top.includes(group)).map(async (group) =>
    (await backend.children(`${group}/`)).map((name) => `${group}/${name}`)
  );
  return [...top, ...(await Promise.all(inGroups)).flat()].filter(isArrayPath);
}

/** The arrays, groups and attributes in a store that may be another program's. */
export async function foreignDocuments(
  backend: Backend,
  consolidated: Documents,
  own: OwnArrays,
): Promise<Documents> {
  const listed = Object.entries(consolidated).filter(([key]) =>
    !/^(checkpoints|writers)\//.test(key) &&
    !(key.endsWith("/.zarray") && Object.hasOwn(own, key.slice(0, -"/.zarray".length)))
  );
  // Consolidated metadata lacks an array that was added without it, or that did not fit for a time.
  const unlisted: Documents = {};
  for (const path of await possibleArrays(backend)) {
    if (Object.hasOwn(own, path) || GROUPS.includes(path)) continue;
    // A user's link or unreadable folder is no reason to give up a run.
    Object.assign(unlisted, await readDocuments(backend, [path]).catch(() => ({})));
  }
  const root = { ...consolidated[".zattrs"], ...decodeJson<object>(await backend.get(".zattrs")) };
  const attributes = Object.entries(root).filter(([key]) => !(OPTIONAL as string[]).includes(key));
  return { ...Object.fromEntries(listed), ...unlisted, ".zattrs": Object.fromEntries(attributes) };
}

/** A run's own metadata files, with the attributes that others have added to them. */
export function ownDocuments(
  attributes: Attributes,
  arrays: readonly ZarrArray[],
  foreign: Documents,
): Documents {
  const documents: Documents = { ".zgroup": GROUP, ".zattrs": attributes };
  for (const array of arrays) {
    const group = GROUPS.find((name) => array.path.startsWith(`${name}/`));
    Object.assign(documents, group && { [`${group}/.zgroup`]: GROUP }, arrayDocuments(array));
  }
  for (const key of Object.keys(documents)) {
    if (key.endsWith(".zattrs")) documents[key] = { ...foreign[key], ...documents[key] };
  }
  return documents;
}

/**
 * The foreign documents that can be listed beside `arrays`. xarray refuses a whole group in which
 * one dimension has two lengths, as after a resume has added frames; such an array keeps its files.
 */
export function fittingDocuments(foreign: Documents, arrays: readonly ZarrArray[]): Documents {
  const groupOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1);
  const lengths = new Map(
    arrays.flatMap(({ path, dimensions, shape }) =>
      dimensions.map((name, axis) => [groupOf(path) + name, shape[axis]])
    ),
  );
  const fits = (key: string): boolean => {
    const path = groupOf(key).slice(0, -1);
    if (`${path}/.zgroup` in foreign) return true;
    const { shape } = (foreign[`${path}/.zarray`] ?? {}) as { shape?: number[] };
    const { _ARRAY_DIMENSIONS: dimensions = [] } = (foreign[`${path}/.zattrs`] ?? {}) as {
      _ARRAY_DIMENSIONS?: string[];
    };
    return Array.isArray(shape) &&
      shape.every((length, axis) =>
        (lengths.get(groupOf(path) + dimensions[axis]) ?? length) === length
      );
  };
  return Object.fromEntries(Object.entries(foreign).filter(([key]) => fits(key)));
}
