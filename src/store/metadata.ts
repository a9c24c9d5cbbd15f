import { InputError, RunError } from "../errors.ts";
import { type Backend, canList, decodeJson, type Source } from "./backend.ts";
import { type Commit, firstCommit, listCheckpoints } from "./checkpoints.ts";
import { checkFormat } from "./format.ts";
import { arraysOfFormat1 } from "./format_1.ts";
import { type OwnArrays, ownArrays, readRecord } from "./record.ts";
import type { Attributes } from "./types.ts";
import type { Documents } from "./zarr.ts";

export interface Metadata {
  attributes: Attributes;
  /** Zarr's consolidated metadata, with whatever other programs put there; empty if it is lost. */
  documents: Documents;
  own: OwnArrays;
  /** False if a copy of the attributes is lost or behind, which a resume mends. */
  isIntact: boolean;
}

function isComplete(attributes: Partial<Attributes> | undefined): attributes is Attributes {
  return typeof attributes?.format_version === "number" &&
    typeof attributes.larmor_version === "string" &&
    Array.isArray(attributes.case?.species) && Array.isArray(attributes.case.domain?.cells) &&
    typeof attributes.case.time?.end === "number" &&
    typeof attributes.progress?.frames === "number" && Array.isArray(attributes.warnings);
}

/** Undefined if the location holds no metadata of Larmor's. */
export async function findMetadata(source: Source | Backend): Promise<Metadata | undefined> {
  // The record is written last, so what is read after it goes at least as far.
  const record = await readRecord(source).catch((error) => {
    // Many web servers answer 403 for an absent file. A real failure recurs just below.
    if (canList(source) || !(error instanceof RunError)) throw error;
  });
  const [consolidated, root] = await Promise.all([source.get(".zmetadata"), source.get(".zattrs")]);
  const documents = decodeJson<{ metadata?: Documents }>(consolidated)?.metadata ?? {};
  const copies: (Partial<Attributes> | undefined)[] = [documents[".zattrs"], decodeJson(root)];
  copies.forEach((attributes) => checkFormat(source.location, attributes));
  const isShown = (attributes: Attributes): boolean =>
    isComplete(copies[0]) && copies[0].status === attributes.status;
  if (record) {
    const { attributes, arrays: own } = record;
    return { attributes, documents, own, isIntact: isShown(attributes) };
  }

  const shown = copies.find(isComplete);
  if (shown?.format_version === 1) {
    const own = arraysOfFormat1(shown.case);
    return { attributes: shown, documents, own, isIntact: isShown(shown) };
  }
  const commit = await newestCommit(source);
  const attributes = shown ?? (commit && attributesAt(commit, documents));
  const own = !commit
    ? {}
    : commit.arrays
    ? ownArrays(commit.arrays)
    : arraysOfFormat1(commit.attributes.case);
  return attributes && { attributes, documents, own, isIntact: false };
}

async function newestCommit(source: Source | Backend): Promise<Commit | undefined> {
  // Where there is no store, "checkpoints" may be anything.
  const names = canList(source) ? await listCheckpoints(source).catch(() => []) : [];
  return await firstCommit(source, names);
}

/** What a run that ended on this checkpoint would have left, with any rows that came after it. */
function attributesAt({ attributes }: Commit, documents: Documents): Attributes {
  const { step, time, frames } = attributes.progress;
  const rows = (path: string): number =>
    (documents[`${path}/.zarray`] as { shape?: number[] } | undefined)?.shape?.[0] ?? 0;
  return {
    ...attributes,
    status: time === attributes.case.time.end ? "finished" : "stopped",
    progress: {
      step: Math.max(step, rows("history/time") - 1),
      time,
      frames: Math.max(frames, rows("time")),
    },
    checkpoint: { step, time },
  };
}

/** Says what is at the location instead, if it is not a store. */
export async function readMetadata(source: Source | Backend): Promise<Metadata> {
  const metadata = await findMetadata(source);
  if (metadata) return metadata;
  throw new InputError(`${source.location} ${await describeOther(source)}`);
}

async function describeOther(source: Source | Backend): Promise<string> {
  const mend = 'give the location that "larmor run" wrote to';
  if (await source.get("sweep.json")) return "holds a sweep, not one run; give one of its members";
  if (!canList(source)) return `holds no Larmor store; ${mend}`;
  if (!source.location.includes("://")) {
    const entry = await Deno.stat(source.location).catch(() => undefined);
    if (!entry) return `does not exist; ${mend}`;
    if (!entry.isDirectory) return `is a file, not a store; ${mend}`;
  }
  const names = await source.children("");
  if (names.length === 0) return `is empty; ${mend}`;
  if (names.includes("writers")) {
    return "has no readable metadata: its run has not begun, or the store is damaged; " +
      '"larmor run --resume" starts or repairs it';
  }
  const isZarr = [".zgroup", ".zarray", "zarr.json"].some((name) => names.includes(name));
  return `is ${isZarr ? "a Zarr store, but " : ""}not a Larmor store; ${mend}`;
}
