// Built libraries, kept for each user. Many machines may share the folder, so a library has a name
// of its own and is never replaced, and a small index file names it together with its checksum.
import { createHash, randomUUID } from "node:crypto";

/** After this many seconds of waiting for another's build, a thread builds for itself. */
const LONGEST_WAIT_SECONDS = 30;

export function digest(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 32);
}

function usualFolder(): string | undefined {
  const home = Deno.env.get("HOME");
  const root = Deno.env.get("XDG_CACHE_HOME") || home && `${home}/.cache`;
  return Deno.env.get("LARMOR_CACHE") || root && `${root}/larmor/kernels`;
}

/** The user's cache, if there can be one that nobody else may write to: its files are run as code. */
export function cacheFolder(folder = usualFolder()): string | undefined {
  if (!folder) return undefined;
  try {
    Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const { uid, mode } = Deno.statSync(folder);
    return uid === Deno.uid() && (mode! & 0o022) === 0 ? Deno.realPathSync(folder) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Opens the library that is kept under `key`, after building it if it is missing or damaged.
 * Where the cache cannot be used, the library is built in a temporary folder.
 */
export function openCached<Library>(
  folder: string | undefined,
  key: string,
  build: (path: string) => void,
  open: (path: string) => Library,
): Library {
  try {
    if (folder) return open(lookUp(folder, key) ?? buildOnce(folder, key, build));
  } catch {
    // The disk may be full, read-only or barred from running code. A failed build fails again below.
  }
  const scratch = Deno.makeTempDirSync({ prefix: "larmor-kernels-" });
  try {
    build(`${scratch}/kernels.so`);
    return open(`${scratch}/kernels.so`);
  } finally {
    Deno.removeSync(scratch, { recursive: true });
  }
}

function lookUp(folder: string, key: string): string | undefined {
  try {
    const [name, checksum] = Deno.readTextFileSync(`${folder}/${key}`).split(" ");
    return digest(Deno.readFileSync(`${folder}/${name}`)) === checksum
      ? `${folder}/${name}`
      : undefined;
  } catch {
    return undefined;
  }
}

function buildOnce(folder: string, key: string, build: (path: string) => void): string {
  using lock = Deno.openSync(`${folder}/${key}.lock`, { create: true, write: true });
  waitForTurn(lock);
  const found = lookUp(folder, key);
  if (found) return found;
  const name = `${randomUUID()}.so`;
  const path = `${folder}/${name}`;
  build(path);
  Deno.writeTextFileSync(`${path}.index`, `${name} ${digest(Deno.readFileSync(path))}`);
  Deno.renameSync(`${path}.index`, `${folder}/${key}`);
  return path;
}

/** The lock only saves work, so a file system without locks does no harm. */
function waitForTurn(lock: Deno.FsFile): void {
  const pause = new Int32Array(new SharedArrayBuffer(4));
  try {
    for (let waited = 0; waited < 1000 * LONGEST_WAIT_SECONDS; waited += 20) {
      if (lock.tryLockSync(true)) return;
      Atomics.wait(pause, 0, 0, 20);
    }
  } catch {
    return;
  }
}
