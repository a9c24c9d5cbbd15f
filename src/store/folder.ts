import { dirname, join, resolve } from "node:path";
import { RunError } from "../errors.ts";
import { type Backend, type Bytes, inParallel } from "./backend.ts";
import { LinkGuard } from "./links.ts";
import { watched } from "./watch.ts";

// Handing a small file to another thread costs more than writing it to a local disk. So small
// files are written on the spot, until the file system has shown itself to be slow.
const SMALL_BYTES = 2 ** 16;
const QUICK_MS = 0.3;
const MOST_LATENESS_MS = 100;

const CAUSES: Record<string, string> = {
  ENOSPC: "the disk is full; free some space and go on with --resume",
  EDQUOT: "the disk quota is used up; free some space and go on with --resume",
  EFBIG: "the file would pass the size limit of this process or file system",
  EROFS: "the file system is read-only",
  EACCES: "permission is denied",
  ENOTDIR: "a part of the path is a file, not a folder",
};

function codeOf(error: unknown): string {
  return (error as { code?: string }).code ?? "";
}

/** A handler that passes over errors with one of `codes`. */
function allow(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (!codes.includes(codeOf(error))) throw error;
  };
}

export interface FolderOptions {
  /**
   * Every change passes through this folder of the store, which the object never creates. Whoever
   * removes it has thereby stopped all further changes, even those under way.
   */
  staging?: string;
  /** Lets symbolic links lead out of the store. */
  followLinks?: boolean;
}

/** A store in a folder. Each file is written under another name, and then renamed. */
export class Folder implements Backend {
  readonly location: string;
  readonly #staging?: string;
  readonly #links?: LinkGuard;
  readonly #made = new Set<string>();
  readonly #name = crypto.randomUUID();
  #count = 0;
  #lateness = 0;

  constructor(location: string, { staging, followLinks = false }: FolderOptions = {}) {
    this.location = resolve(location);
    this.#staging = staging && join(this.location, staging);
    if (!followLinks) this.#links = new LinkGuard(this.location);
  }

  /** Refuses a key that lies behind a link out of the store. Every access does so by itself. */
  checkInside(key: string): void {
    this.#checkInside(join(this.location, key));
  }

  get(key: string): Promise<Bytes | undefined> {
    return this.#attempt(
      "read",
      key,
      (path) => Deno.readFile(path).catch(allow("ENOENT", "ENOTDIR", "EISDIR")),
    );
  }

  put(key: string, bytes: Bytes): Promise<void> {
    return this.#write(key, async (draft, path) => {
      if (bytes.length > SMALL_BYTES || this.#lateness > MOST_LATENESS_MS) {
        await Deno.writeFile(draft, bytes);
        this.#makeFolderOf(path);
        return await Deno.rename(draft, path).catch((error) => checkRenamed(error, draft));
      }
      const began = performance.now();
      Deno.writeFileSync(draft, bytes);
      this.#makeFolderOf(path);
      try {
        Deno.renameSync(draft, path);
      } catch (error) {
        await checkRenamed(error, draft);
      }
      this.#lateness = Math.max(0, this.#lateness + performance.now() - began - QUICK_MS);
    });
  }

  create(key: string, bytes: Bytes): Promise<boolean> {
    return this.#write(key, async (draft, path) => {
      await Deno.writeFile(draft, bytes);
      this.#makeFolderOf(path);
      const isNew = await Deno.link(draft, path).catch(async (error) => {
        // NFS repeats a request whose reply was lost, and then fails on its own first success.
        if ((await Deno.stat(draft)).nlink === 2) return;
        if (codeOf(error) === "EEXIST") throw error;
        // Some file systems have no hard links.
        return Deno.writeFile(path, bytes, { createNew: true });
      }).then(() => true, allow("EEXIST"));
      await Deno.remove(draft).catch(allow("ENOENT"));
      return isNew ?? false;
    });
  }

  async list(folder: string): Promise<string[]> {
    const lists = (await this.#entries(folder)).map(({ name, isDirectory }) =>
      isDirectory ? this.list(`${folder}${name}/`) : [folder + name]
    );
    return (await Promise.all(lists)).flat();
  }

  async children(folder: string): Promise<string[]> {
    return (await this.#entries(folder)).map(({ name }) => name);
  }

  /** Also removes the folders that this leaves empty. */
  async delete(keys: readonly string[]): Promise<void> {
    await inParallel(keys, 16, (key) =>
      this.#attempt("delete", key, async (path) => {
        const doomed = this.#staging ? this.#draftPath(path) : path;
        if (doomed !== path) await Deno.rename(path, doomed).catch(allow("ENOENT"));
        await Deno.remove(doomed).catch(allow("ENOENT"));
      }));
    if (this.#staging && !await Deno.stat(this.#staging).catch(() => false)) return;
    for (const folder of foldersOf(keys).sort((a, b) => b.length - a.length)) {
      const path = join(this.location, folder);
      const isLink = await Deno.lstat(path).then(({ isSymlink }) => isSymlink, () => true);
      if (!isLink) await Deno.remove(path).catch(() => {});
      this.#made.delete(path);
    }
  }

  /** Returns once `keys` would outlast a power cut. */
  async sync(keys: readonly string[]): Promise<void> {
    const syncOne = (key: string, ...harmless: string[]): Promise<void> =>
      this.#attempt("flush", key, (path) =>
        (async () => {
          using file = await Deno.open(path);
          await file.sync();
        })().catch(allow("ENOENT", "EINVAL", "ENOTSUP", ...harmless)));
    await inParallel(keys, 32, (key) => syncOne(key));
    await inParallel(["", ...foldersOf(keys)], 32, (key) => syncOne(key, "EACCES", "EISDIR"));
  }

  makeFolder(key: string): Promise<void> {
    return this.#attempt("create", key, (path) => Deno.mkdir(path, { recursive: true }));
  }

  /** Takes the folder away in one step, whoever is writing into it, and then deletes it. */
  removeFolder(key: string): Promise<void> {
    return this.#attempt("delete", key, async (path) => {
      // A staging folder cannot pass through itself.
      const isStaged = this.#staging !== undefined && this.#staging !== path;
      const doomed = isStaged ? this.#draftPath(path) : `${path}-${this.#name}`;
      for (const made of this.#made) if (made.startsWith(path)) this.#made.delete(made);
      await Deno.rename(path, doomed).catch(allow("ENOENT"));
      // NFS keeps files that are still open; the next claim on the store tries again.
      await Deno.remove(doomed, { recursive: true }).catch(() => {});
    });
  }

  #entries(folder: string): Promise<Deno.DirEntry[]> {
    return this.#attempt(
      "list",
      folder,
      async (path) => await Array.fromAsync(Deno.readDir(path)).catch(allow("ENOENT")) ?? [],
    );
  }

  #checkInside(path: string): void {
    const link = this.#links?.linkLeadingOut(path);
    if (link === undefined) return;
    throw new RunError(
      `${link} is a symbolic link that leads out of the store; put what it points to in its ` +
        "place, or link to the whole store instead",
    );
  }

  #draftPath(path: string): string {
    if (this.#staging) this.#checkInside(this.#staging);
    return `${this.#staging ?? dirname(path)}/.${this.#name}-${this.#count++}.part`;
  }

  #makeFolderOf(path: string): void {
    const folder = dirname(path);
    if (!this.#made.has(folder)) Deno.mkdirSync(folder, { recursive: true });
    this.#made.add(folder);
  }

  /** A writer that is shut out fails at its draft, and so does not even make a folder. */
  #write<Result>(
    key: string,
    work: (draft: string, path: string) => Promise<Result>,
  ): Promise<Result> {
    return this.#attempt("write", key, async (path) => {
      const draft = this.#draftPath(path);
      if (!this.#staging) this.#makeFolderOf(path);
      try {
        return await work(draft, path);
      } catch (error) {
        await Deno.remove(draft).catch(() => {});
        throw error;
      }
    });
  }

  async #attempt<Result>(
    action: string,
    key: string,
    work: (path: string) => Promise<Result>,
  ): Promise<Result> {
    const path = join(this.location, key);
    // A link that is replaced or deleted is not followed.
    this.#checkInside(action === "write" || action === "delete" ? dirname(path) : path);
    try {
      return await watched(`${action} ${path}`, work(path));
    } catch (error) {
      if (error instanceof RunError) throw error;
      const cause = CAUSES[codeOf(error)] ?? (error as Error).message;
      throw new RunError(`cannot ${action} ${path}: ${cause}`, { cause: error });
    }
  }
}

/**
 * Passes over the failure of a rename that NFS repeated after it had worked. Nothing else takes a
 * draft away and leaves its folder.
 */
async function checkRenamed(error: unknown, draft: string): Promise<void> {
  const exists = (path: string): Promise<boolean> => Deno.stat(path).then(() => true, () => false);
  if (codeOf(error) !== "ENOENT" || await exists(draft) || !await exists(dirname(draft))) {
    throw error;
  }
}

/** Every folder on the way to one of `keys`. */
function foldersOf(keys: readonly string[]): string[] {
  const folders = new Set<string>();
  for (const key of keys) {
    for (let folder = dirname(key); folder !== "."; folder = dirname(folder)) folders.add(folder);
  }
  return [...folders];
}
