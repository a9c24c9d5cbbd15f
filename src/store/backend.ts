// Keys are relative to the store's root and use "/". A failure rejects with a RunError that names
// the place and the cause; an absent key is no failure.

export type Bytes = Uint8Array<ArrayBuffer>;

/** Somewhere to read a store from. */
export interface Source {
  /** An absolute path or an address without secrets, for messages. */
  readonly location: string;
  get(key: string): Promise<Bytes | undefined>;
}

/** Somewhere to keep a store. */
export interface Backend extends Source {
  /** Atomic: a reader sees the old bytes or the new. */
  put(key: string, bytes: Bytes): Promise<void>;
  /** An atomic `put` that returns false, and changes nothing, if the key exists. */
  create(key: string, bytes: Bytes): Promise<boolean>;
  /** The full keys at any depth under `folder`, which is "" or ends in "/". */
  list(folder: string): Promise<string[]>;
  /** The names of the keys and folders directly in `folder`, without any "/". */
  children(folder: string): Promise<string[]>;
  delete(keys: readonly string[]): Promise<void>;
}

/** Object storage, whose conditional writes keep a replaced writer out. */
export interface Bucket extends Backend {
  /** Whether `If-Match` must go without an ETag's quotes, as some servers demand. */
  bareVersions: boolean;
  /** Tries the conditions on a `key` of no value, and sets `bareVersions`; rejects if they fail. */
  probe(key: string): Promise<void>;
  /** The key's ETag. */
  version(key: string): Promise<string | undefined>;
  /**
   * Writes only if the key has `version` (If-Match), or is absent for null (If-None-Match).
   * Returns the new version, or undefined if the condition failed.
   */
  putIf(key: string, bytes: Bytes, version: string | null): Promise<string | undefined>;
}

/** A file is not what was written. */
export class Damage extends Error {}

export function canList(source: Source): source is Backend {
  return "children" in source;
}

export function isBucket(source: Source): source is Bucket {
  return "putIf" in source;
}

/** In ASCII, since zarr-python reads metadata in no other encoding. */
export function encodeJson(value: unknown): Bytes {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return new TextEncoder().encode(JSON.stringify(value).replace(/[^ -~]/g, escape) + "\n");
}

/** Undefined for bytes that are absent or are not a JSON object. */
export function decodeJson<Shape>(bytes: Bytes | undefined): Shape | undefined {
  try {
    const value = JSON.parse(new TextDecoder().decode(bytes));
    return typeof value === "object" && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Does `work` on every item, `limit` at a time. No work is still going when it settles. */
export async function inParallel<Item>(
  items: Iterable<Item>,
  limit: number,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  const waiting = [...items].reverse();
  const failures: unknown[] = [];
  const serve = async (): Promise<void> => {
    while (waiting.length > 0 && failures.length === 0) await work(waiting.pop()!);
  };
  const servers = Array.from({ length: Math.min(limit, waiting.length) }, serve);
  await Promise.all(servers.map((server) => server.catch((error) => failures.push(error))));
  if (failures.length > 0) throw failures[0];
}
