import { InputError } from "../errors.ts";
import type { Backend } from "./backend.ts";
import { listCheckpoints, type Manifest, readManifest } from "./checkpoints.ts";
import { latestEpoch } from "./claim.ts";
import { findMetadata } from "./metadata.ts";
import type { Attributes } from "./types.ts";
import type { Documents } from "./zarr.ts";

/** What is at a location that a run is about to write to. */
export interface Survey {
  /** The names at its top. */
  names: string[];
  /** Whether Larmor has written to it. */
  isStore: boolean;
  /** Whether a new run would destroy frames or checkpoints. */
  hasOutput: boolean;
  /** From the metadata, or from a checkpoint if that is lost. */
  attributes?: Attributes;
  documents: Documents;
  /** The newest commit that can be read. */
  newest?: Manifest;
}

export async function survey(backend: Backend): Promise<Survey> {
  const names = await backend.children("").catch((error) => {
    if (error.cause?.code !== "ENOTDIR") throw error;
    throw new InputError(`${backend.location} is a file, or lies in one; give a folder as --out`);
  });
  const nothing = { names, isStore: false, hasOutput: false, documents: {} };
  if (names.length === 0) return nothing;
  const metadata = await findMetadata(backend);
  const isClaimed = names.includes("writers") && await latestEpoch(backend).catch(() => 0) > 0;
  // A claim can fail before its file is whole, and leave only the folder.
  if (!metadata && !isClaimed) {
    const isRemnant = names.join() === "writers" &&
      (await backend.children("writers/")).every((name) => /^\..*\.part$/.test(name));
    return isRemnant ? { ...nothing, names: [] } : nothing;
  }

  const checkpoints = await listCheckpoints(backend);
  let newest: Manifest | undefined;
  for (const name of checkpoints) newest ??= await readManifest(backend, name);
  const hasFrames = metadata ? metadata.attributes.progress.frames > 0 : names.includes("time");
  return {
    names,
    isStore: true,
    hasOutput: hasFrames || checkpoints.length > 0,
    attributes: metadata?.attributes ?? newest?.attributes,
    documents: metadata?.documents ?? {},
    newest,
  };
}
