import { InputError, RunError } from "../errors.ts";
import { type Backend, decodeJson, encodeJson, type Source } from "./backend.ts";
import { openSource } from "./location.ts";

const MANIFEST_KEY = "sweep.json";
const FORMAT_VERSION = 1;

/** What `sweep.json` holds. Each member is an ordinary store, in the folder of its name. */
export interface Manifest {
  /** The varied keys of the case. */
  keys: string[];
  /** The values are the texts that the user gave, by key. */
  members: { name: string; values: Record<string, string> }[];
}

export interface Sweep {
  keys: string[];
  /** A member's store may be missing or unfinished. */
  members: (Manifest["members"][number] & { location: string })[];
}

/** The sweep at a folder or address, or undefined if none can be read there. */
export async function readSweep(location: string): Promise<Sweep | undefined> {
  const manifest = await readManifest(await openSource(location)).catch((error) => {
    // Many web servers answer 403 for an absent file. A real failure recurs when the caller goes
    // on to open the location as one run.
    if (!(error instanceof RunError)) throw error;
    return undefined;
  });
  return manifest && {
    keys: manifest.keys,
    members: manifest.members.map(({ name, values }) => ({
      name,
      values,
      location: memberLocation(location, name),
    })),
  };
}

export async function readManifest(source: Source): Promise<Manifest | undefined> {
  const found = decodeJson<Manifest & { format_version: unknown }>(await source.get(MANIFEST_KEY));
  if (typeof found?.format_version !== "number") return undefined;
  if (found.format_version > FORMAT_VERSION) {
    throw new InputError(
      `${source.location} is a sweep of format ${found.format_version}, and this Larmor reads ` +
        `up to ${FORMAT_VERSION}; update Larmor`,
    );
  }
  const { keys, members } = found;
  const whole = Array.isArray(keys) && Array.isArray(members) &&
    members.every((member) =>
      typeof member?.name === "string" && /^\w[\w.,=+-]*$/.test(member.name) &&
      keys.every((key) => typeof key === "string" && typeof member.values?.[key] === "string")
    );
  if (whole) return { keys, members };
  throw new InputError(
    `${source.location}/${MANIFEST_KEY} is damaged; repeat the sweep after removing that file`,
  );
}

export function writeManifest(backend: Backend, manifest: Manifest): Promise<void> {
  return backend.put(MANIFEST_KEY, encodeJson({ format_version: FORMAT_VERSION, ...manifest }));
}

export function memberLocation(sweep: string, name: string): string {
  const [, folder, query = ""] = /^(https?:\/\/[^?#]*)(.*)$/is.exec(sweep) ?? [sweep, sweep];
  return `${folder.replace(/\/+$/, "")}/${name}${query}`;
}
