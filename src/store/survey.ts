import { InputError } from "../errors.ts";
import type { Backend } from "./backend.ts";
import { listCheckpoints } from "./checkpoints.ts";
import { latestEpoch } from "./claim.ts";
import { findMetadata, type Metadata } from "./metadata.ts";

/** What is at a location that a run is about to write to. */
export interface Survey {
  /** The names at its top. */
  names: string[];
  /** Whether Larmor has written to it. */
  isStore: boolean;
  /** Whether a new run would destroy frames or checkpoints. */
  hasOutput: boolean;
  hasCheckpoints?: boolean;
  metadata?: Metadata;
}

export async function survey(backend: Backend): Promise<Survey> {
  const names = await backend.children("").catch((error) => {
    if (error.cause?.code !== "ENOTDIR") throw error;
    throw new InputError(`${backend.location} is a file, or lies in one; give a folder as --out`);
  });
  const nothing = { names, isStore: false, hasOutput: false };
  if (names.length === 0) return nothing;
  const metadata = await findMetadata(backend);
  const isClaimed = names.includes("writers") && await latestEpoch(backend).catch(() => 0) > 0;
  // A claim can fail before its file is whole, and leave only the folder.
  if (!metadata && !isClaimed) {
    const isRemnant = names.join() === "writers" &&
      (await backend.children("writers/")).every((name) => /^(\..*\.part|probe-.*)$/.test(name));
    return isRemnant ? { ...nothing, names: [] } : nothing;
  }

  const hasFrames = metadata ? metadata.attributes.progress.frames > 0 : names.includes("time");
  const hasCheckpoints = (await listCheckpoints(backend)).length > 0;
  return { names, isStore: true, hasOutput: hasFrames || hasCheckpoints, hasCheckpoints, metadata };
}
