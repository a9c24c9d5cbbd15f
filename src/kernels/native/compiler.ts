import { cpus } from "node:os";
import process from "node:process";

/** This machine's C compiler. */
export interface Compiler {
  path: string;
  /** Changes with the compiler, its flags and the processor. */
  identity: string;
}

/** The reason why there are no native kernels. */
export class BuildError extends Error {}

const FLAGS = [
  "-O2",
  "-ffp-contract=off",
  "-fno-math-errno",
  "-fno-trapping-math",
  "-fno-strict-aliasing",
  "-fno-jump-tables",
  "-fno-stack-protector",
  "-ffreestanding",
  "-fPIC",
  "-shared",
  "-pipe",
  "-w",
  ...Deno.build.arch === "x86_64" ? ["-march=native"] : [],
  ...Deno.build.os === "linux" ? ["-nostdlib"] : [],
];

const LONGEST_BUILD_SECONDS = 120;

/** The program `name`, which is looked for on the PATH unless it is a path itself. */
export function findCompiler(name: string): Compiler {
  const folders = (Deno.env.get("PATH") ?? "").split(":").filter((folder) => folder[0] === "/");
  for (const path of name.includes("/") ? [name] : folders.map((folder) => `${folder}/${name}`)) {
    let file;
    try {
      file = Deno.statSync(path);
    } catch {
      continue;
    }
    if (!file.isFile || ((file.mode ?? 0) & 0o111) === 0) continue;
    const program = [Deno.realPathSync(path), file.size, file.mtime?.getTime()];
    return { path, identity: JSON.stringify([program, FLAGS, Deno.build.target, processor()]) };
  }
  throw new BuildError(`no C compiler "${name}" was found`);
}

/** The model and its features: virtual machines of one model may hide different ones. */
function processor(): string[] {
  try {
    using file = Deno.openSync("/proc/cpuinfo");
    const start = new Uint8Array(2 ** 14);
    const [first] = new TextDecoder().decode(start.subarray(0, file.readSync(start) ?? 0))
      .split("\n\n");
    return first.split("\n").filter((line) => /^(model|cpu family|flags|Features|CPU )/.test(line));
  } catch {
    return [cpus()[0]?.model];
  }
}

/** Compiles `source` to a shared library at `target`. */
export function compile({ path }: Compiler, source: string, target: string): void {
  // Most runs build nothing, and need not load this module.
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  // Through a pipe, the message of a compiler that ends at once could be lost.
  Deno.writeTextFileSync(`${target}.c`, source);
  const { status, signal, stderr, error } = spawnSync(
    path,
    [...FLAGS, `${target}.c`, "-o", target],
    {
      stdio: ["ignore", "ignore", "pipe"],
      encoding: "utf8",
      timeout: 1000 * LONGEST_BUILD_SECONDS,
      killSignal: "SIGKILL",
    },
  );
  Deno.removeSync(`${target}.c`);
  if (status === 0) return;
  const lines = (stderr ?? "").split("\n").filter((line) => line.trim() !== "");
  const cause = lines.find((line) => line.includes("error")) ?? lines[0] ?? error?.message ??
    signal ?? `exit code ${status}`;
  throw new BuildError(`${path} failed: ${cause.slice(0, 200)}`);
}
