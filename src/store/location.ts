import { InputError } from "../errors.ts";
import type { Backend, Source } from "./backend.ts";
import { Folder } from "./folder.ts";
import { openWebSource } from "./web.ts";

function schemeOf(location: string): string | undefined {
  return /^([a-z][a-z0-9+.-]+):\/\//i.exec(location)?.[1].toLowerCase();
}

/** Opens a folder or an `s3://` address for writing. It creates nothing. */
export async function openBackend(location: string): Promise<Backend> {
  const scheme = schemeOf(location);
  if (location === "") throw new InputError("the store's location is empty; give a folder");
  if (scheme === undefined) return new Folder(location);
  if (scheme === "s3") return (await import("./s3/backend.ts")).openS3(location);
  throw new InputError(
    scheme === "http" || scheme === "https"
      ? `an ${scheme}:// address can only be read; write to a folder or to s3://bucket/prefix`
      : `${scheme}:// is not a kind of store; give a folder, s3://bucket/prefix or, ` +
        "for reading, an http(s):// address",
  );
}

/**
 * Opens a folder, an `s3://` address or an `http(s)://` address for reading. It follows links, as
 * the files of a store under git-annex are; whatever writes or serves a run uses `openBackend`.
 */
export async function openSource(location: string): Promise<Source | Backend> {
  const scheme = schemeOf(location);
  if (scheme === "http" || scheme === "https") return openWebSource(location);
  const backend = await openBackend(location);
  return backend instanceof Folder ? new Folder(location, { followLinks: true }) : backend;
}
