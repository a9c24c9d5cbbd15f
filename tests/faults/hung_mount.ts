// Preloaded into a process, to stand in for a mount that hangs. While the file HANG_FILE exists,
// calls on paths under HANG_ROOT do not return. If it says "block", calls that are not asynchronous
// hang too, and with them the thread.

const [root, file] = ["HANG_ROOT", "HANG_FILE"].map((name) => Deno.env.get(name)!);
const POLL_MS = 200;

function hangOf(path: unknown): string | undefined {
  try {
    return `${path}`.startsWith(root) ? Deno.readTextFileSync(file) : undefined;
  } catch {
    return undefined;
  }
}

for (const name of ["readFile", "writeFile", "rename", "remove", "open", "link"]) {
  const original = Deno[name];
  Deno[name] = async (path, ...rest) => {
    while (hangOf(path)) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    return original(path, ...rest);
  };
}

const { renameSync } = Deno;
const never = new Int32Array(new SharedArrayBuffer(4));
Deno.renameSync = (from, to) => {
  // One slow call makes the store hand its later ones to other threads.
  for (let hang; (hang = hangOf(from));) {
    Atomics.wait(never, 0, 0, POLL_MS);
    if (hang !== "block") break;
  }
  renameSync(from, to);
};
