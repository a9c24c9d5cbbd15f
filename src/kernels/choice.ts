// Which back end a run takes, and the words for it in the summary.
import { InputError } from "../errors.ts";
import { type Backend, buildFailure, nativeBackend, WASM } from "./backend.ts";
import { digest } from "./native/cache.ts";
import { BuildError, findCompiler } from "./native/compiler.ts";
import { type Toolchain, toolchainOf, widestLanes, widestLanesAside } from "./native/library.ts";
import type { KernelSpec } from "./record.ts";

export const KERNEL_REQUESTS = ["auto", "wasm", "native"] as const;
export type KernelRequest = typeof KERNEL_REQUESTS[number];

/** Holds the request for all threads and processes that have none of their own. */
export const KERNELS_VARIABLE = "LARMOR_KERNELS";

export interface Choice {
  backend: Backend;
  /** Why it is not the native one. */
  reason?: string;
}

export interface Manner {
  /** No run follows, so the cache gets no note that these kernels are built. */
  forecast?: boolean;
  /** The calling thread must not wait for the compiler. */
  aside?: boolean;
}

/** A run that takes this many seconds on WebAssembly repays a build, or a look into the cache. */
const REPAYS = { building: 3, loading: 0.05 };

export function kernelRequest(given?: string): KernelRequest {
  const isReadable = isGranted({ name: "env", variable: KERNELS_VARIABLE });
  const text = given ?? (isReadable && Deno.env.get(KERNELS_VARIABLE) || "auto");
  const request = KERNEL_REQUESTS.find((known) => known === text);
  if (request) return request;
  throw new InputError(
    `${given === undefined ? KERNELS_VARIABLE : "kernels"} must be auto, wasm or native, ` +
      `not ${JSON.stringify(text)}`,
  );
}

/** The request, or an InputError if it cannot be met on this machine. */
export async function checkRequest(given?: string): Promise<KernelRequest> {
  const request = kernelRequest(given);
  if (request === "native") await chooseBackend(request, [], Infinity, { forecast: true });
  return request;
}

/**
 * The back end for kernels of these specs, in a run that would take `seconds` on WebAssembly.
 *
 * @throws {InputError} If native kernels are asked for and cannot be built.
 */
export async function chooseBackend(
  request: KernelRequest,
  specs: KernelSpec[],
  seconds: number,
  { forecast, aside }: Manner = {},
): Promise<Choice> {
  const tooShort = { backend: WASM, reason: "the run is too short to repay a native build" };
  if (request === "wasm") return { backend: WASM, reason: "as asked" };
  if (request === "auto" && seconds < REPAYS.loading) return tooShort;
  try {
    const toolchain = findToolchain();
    const note = noteOf(toolchain, specs);
    const isBuilt = note !== undefined && attempt(() => Deno.statSync(note));
    if (request === "auto" && seconds < REPAYS.building && !isBuilt) return tooShort;
    const lanes = aside ? await widestLanesAside(toolchain) : widestLanes(toolchain);
    const backend = nativeBackend(toolchain, lanes);
    if (note && !isBuilt && !forecast) attempt(() => Deno.writeTextFileSync(note, ""));
    return { backend };
  } catch (error) {
    const reason = (error as Error).message;
    if (request === "auto") return { backend: WASM, reason };
    throw new InputError(
      `there can be no native kernels here: ${reason}; install gcc or clang, name one in ` +
        "LARMOR_CC, or use --kernels auto",
    );
  }
}

export function describeChoice({ backend, reason }: Choice): string {
  if (backend.kind !== "native") return `WebAssembly (${reason})`;
  const failure = buildFailure(backend);
  return failure
    ? `WebAssembly, in part or whole (${failure})`
    : `native, ${backend.lanes} lanes (built by ${backend.toolchain.compiler.path})`;
}

function findToolchain(): Toolchain {
  if (Deno.build.os === "windows") throw new BuildError("they are not built on Windows");
  const needs = ["env", "run", "ffi", "read", "write", "sys"] as const;
  const lacking = needs.find((name) => !isGranted({ name }));
  if (lacking) throw new BuildError(`native kernels need Deno's --allow-${lacking}`);
  return toolchainOf(findCompiler(Deno.env.get("LARMOR_CC") || "cc"));
}

/** The file which says that kernels of these shapes have been built. */
function noteOf({ cache, compiler }: Toolchain, specs: KernelSpec[]): string | undefined {
  const shapes = specs.map((spec) => ({
    ...spec,
    centre: spec.centre.map((velocity) => velocity !== 0),
    variance: undefined,
  }));
  return cache && `${cache}/${digest(compiler.identity + JSON.stringify(shapes))}.built`;
}

function isGranted(permission: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}

function attempt(action: () => unknown): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}
