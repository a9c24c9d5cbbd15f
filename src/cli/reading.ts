// Shared by the commands that read a store.
import { dirname } from "node:path";
import { InputError } from "../errors.ts";
import { openStore, unfinishedNote } from "../store/reader.ts";
import { readSweep } from "../store/sweep_manifest.ts";
import type { Store } from "../store/types.ts";
import { parseNumber } from "./options.ts";
import { say, warn } from "./terminal.ts";

export const STORE_HELP = "a folder, s3://bucket/prefix or an http(s):// address";

/** Opens one run, and says so if it is unfinished. */
export async function openRun(location: string): Promise<Store> {
  const store = await openStore(location).catch(async (error) => {
    const sweep = error instanceof InputError ? await readSweep(location) : undefined;
    if (!sweep?.members.length) throw error;
    throw new InputError(
      `the store is a sweep; name one of its members, by adding /${sweep.members[0].name}, say`,
    );
  });
  const note = unfinishedNote(store);
  if (note) warn(note);
  return store;
}

/** A parser for a flag whose values may be separated by commas, or given by repeating it. */
export function listOf<Item>(parse: (text: string) => Item) {
  return (text: string, previous: Item[] = []): Item[] => [
    ...previous,
    ...text.split(",").map((item) => parse(item.trim())),
  ];
}

export const parseNumbers = listOf(parseNumber);

/** Refuses a name that would put the result over a file of another kind. */
export function checkExtension(path: string, extensions: string[]): string {
  const found = extensions.find((extension) => path.toLowerCase().endsWith(extension));
  if (found === undefined) {
    throw new InputError(`--out ${path}: the name must end in ${extensions.join(" or ")}`);
  }
  if (/^[a-z][a-z\d]+:\/\//i.test(path)) {
    throw new InputError("--out must be a file on this machine, not an address");
  }
  return found;
}

export async function saveResult(path: string, content: string | Uint8Array): Promise<void> {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  try {
    await Deno.mkdir(dirname(path), { recursive: true });
    await Deno.writeFile(path, bytes);
  } catch (error) {
    const cause = (error as Error).message.replace(/ \(os error.*/s, "");
    throw new InputError(`cannot write ${path}: ${cause}; choose another --out`);
  }
  say(`Wrote ${path}`);
}
