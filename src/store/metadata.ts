import { InputError } from "../errors.ts";
import { type Backend, type Bytes, decodeJson, encodeJson, type Source } from "./backend.ts";
import type { Attributes } from "./types.ts";
import type { Documents } from "./zarr.ts";

export const FORMAT_VERSION = 1;

export interface Metadata {
  attributes: Attributes;
  /** Empty if the consolidated metadata is lost. */
  documents: Documents;
}

export function encodeConsolidated(documents: Documents): Bytes {
  return encodeJson({ zarr_consolidated_format: 1, metadata: documents });
}

/** Refuses what a later version wrote, whose meaning this one cannot know. */
export function checkFormat(location: string, attributes: Partial<Attributes> | undefined): void {
  if (attributes?.larmor_version === undefined) return;
  if (Number(attributes.format_version) > FORMAT_VERSION) {
    throw new InputError(
      `${location} has store format ${attributes.format_version}, which is newer than the ` +
        `format ${FORMAT_VERSION} that this version of Larmor knows; install a newer version`,
    );
  }
}

function isComplete(attributes: Partial<Attributes> | undefined): attributes is Attributes {
  return attributes?.format_version === FORMAT_VERSION &&
    typeof attributes.larmor_version === "string" &&
    Array.isArray(attributes.case?.species) && Array.isArray(attributes.case.domain?.cells) &&
    typeof attributes.case.time?.end === "number" &&
    typeof attributes.progress?.frames === "number" && Array.isArray(attributes.warnings);
}

/** Undefined if the location holds no metadata of Larmor's. */
export async function findMetadata(source: Source): Promise<Metadata | undefined> {
  const [consolidated, root] = await Promise.all([source.get(".zmetadata"), source.get(".zattrs")]);
  const documents = decodeJson<{ metadata?: Documents }>(consolidated)?.metadata ?? {};
  const copies = [documents[".zattrs"], decodeJson<object>(root)];
  copies.forEach((attributes) => checkFormat(source.location, attributes));
  const attributes = copies.find(isComplete);
  return attributes && { attributes, documents };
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
  if (!("children" in source)) return `holds no Larmor store; ${mend}`;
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
