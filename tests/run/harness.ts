import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { buildCase } from "../../src/case/load.ts";
import type { Case } from "../../src/case/types.ts";
import { runCase } from "../../src/run/local.ts";
import type { RunOptions } from "../../src/run/types.ts";
import { Folder } from "../../src/store/folder.ts";
import { openStore } from "../../src/store/reader.ts";
import { readRecord, RECORD_KEY } from "../../src/store/record.ts";
import { seal } from "../../src/store/sealed.ts";

const LINE = {
  constants: { k: 0.5, depth: 0.05 },
  domain: { length: ["2*pi/k"], cells: [13], velocity_dimensions: 1 },
  species: [
    {
      name: "electrons",
      charge: -1,
      mass: 1,
      maxwellian: [{ density: "1 + depth*cos(k*x)", temperature: 1 }],
    },
    { name: "ions ⁴He", charge: 1, mass: 4, maxwellian: [{ density: 1, temperature: 1 }] },
  ],
  fields: { model: "ampere" },
  method: { order: 8 },
  time: { end: 2 },
  output: { every: 0.25, checkpoint_every: 0.6 },
};

const PLANE = {
  ...LINE,
  domain: { length: ["2*pi/k", "2*pi/k"], cells: [11, 7], velocity_dimensions: 2 },
  species: LINE.species.with(0, {
    ...LINE.species[0],
    maxwellian: [{ density: "1 + depth*cos(k*x)*sin(k*y)", temperature: 1 }],
  }),
  fields: { model: "maxwell", B: [0, 0, "0.1*sin(k*x + k*y)"] },
  method: { order: 5 },
  time: { end: 1 },
  output: {
    every: 0.25,
    checkpoint_every: 0.3,
    coefficients: true,
    marginals: ["v_x"],
    velocity_points: 9,
  },
};

/** Two species on 13 cells, with `--set` overrides. */
export const line = (...set: string[]) => buildCase(LINE, { name: "line", set });

/** Two species on 11 x 7 cells, with every kind of output. */
export const plane = (...set: string[]) => buildCase(PLANE, { name: "plane", set });

export function scratch() {
  const root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "larmor-" }));
  return {
    path: (name = "") => `${root}/${name}`,
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  };
}

export function run(c: Case, out: string, options: Partial<RunOptions> = {}) {
  return runCase(c, { out, threads: 1, ...options });
}

/** Options that ask a run to stop after the first step that reaches `time`. */
export function stopAt(time: number) {
  const stop = new AbortController();
  const onProgress = (progress: { time: number }) => progress.time >= time && stop.abort();
  return { signal: stop.signal, onProgress };
}

const digest = (data: ArrayBufferView) =>
  createHash("sha256").update(new Uint8Array(data.buffer)).digest("hex").slice(0, 16);

/** The shape and a digest of the bits of every array, none of which may hold a gap. */
export async function bits(location: string) {
  const store = await openStore(location);
  const { status, progress, errors } = store.attributes;
  const result: Record<string, unknown> = { status, progress, errors };
  for (const name of Object.keys(store.arrays)) {
    const { data, shape } = await store.read(name);
    assert.ok(data.every(Number.isFinite), `${name} has a gap`);
    result[name] = `${shape} ${digest(data)}`;
  }
  return result;
}

/** The bits of an undisturbed run on one thread. */
export async function reference(c: Case) {
  using folder = scratch();
  await run(c, folder.path("run"));
  return await bits(folder.path("run"));
}

/** A digest of every file, to show that nothing was touched. */
export async function files(location: string) {
  const folder = new Folder(location);
  const result: Record<string, string> = {};
  for (const key of await folder.list("")) result[key] = digest((await folder.get(key))!);
  return result;
}

/** Oldest first. */
export async function checkpoints(location: string) {
  return (await new Folder(location).children("checkpoints/")).sort();
}

/** Replaces some of the attributes in the store's own record. */
export async function changeRecord(location: string, changes: object) {
  const folder = new Folder(location);
  const { attributes, arrays } = (await readRecord(folder))!;
  await folder.put(RECORD_KEY, await seal({ attributes: { ...attributes, ...changes }, arrays }));
}

export async function copyStore(from: string, to: string) {
  const [source, target] = [new Folder(from), new Folder(to)];
  for (const key of await source.list("")) await target.put(key, (await source.get(key))!);
}

/**
 * Calls `before` with "write PATH" or "delete PATH" as each change to a folder store is about to
 * take effect. Every change is a rename out of a staging folder, or into one.
 */
export function watchChanges(before: (change: string) => void) {
  const { rename, renameSync } = Deno;
  const tell = (from: string | URL, to: string | URL) =>
    before(`${to}`.includes("/writers/staging-") ? `delete ${from}` : `write ${to}`);
  Deno.renameSync = (from, to) => (tell(from, to), renameSync(from, to));
  Deno.rename = async (from, to) => (tell(from, to), await rename(from, to));
  return { [Symbol.dispose]: () => void Object.assign(Deno, { rename, renameSync }) };
}
