import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { buildCase } from "../../src/case/load.ts";
import { serveNode } from "../../src/cluster/node/node.ts";
import { Changes } from "../../src/cluster/waiting.ts";
import { runCase } from "../../src/run/local.ts";
import { openStore } from "../../src/store/reader.ts";
import { spawnLarmor } from "../cli/larmor.ts";

/** A magnetised plasma that varies along every axis. A step is 0.02 unless `set` changes it. */
export function plasma(cells: number[], set: string[] = []) {
  const axes = ["x", "y", "z"].slice(0, cells.length);
  const wave = axes.map((axis, index) => `sin(2*pi*${axis}/${cells[index]} + ${index})`).join("+");
  const maxwellian = (drift: number) => [{
    density: `1 + ${drift / 4}*(${wave})`,
    velocity: [`${drift}*(${wave})`, drift, 0],
    temperature: 0.2,
  }];
  return buildCase({
    name: "plasma",
    domain: { length: cells, cells, velocity_dimensions: 3 },
    species: [
      { name: "electrons", charge: -1, mass: 1, maxwellian: maxwellian(0.05) },
      { name: "ions", charge: 1, mass: 4, maxwellian: maxwellian(-0.02) },
    ],
    fields: { model: "maxwell", B: [0.1, 0, `0.2 + 0.05*sin(2*pi*x/${cells[0]})`] },
    method: { order: 4 },
    time: { end: 0.2, step: 0.02 },
    output: { every: 0.1 },
  }, { set });
}

/** 300 cheap steps with a checkpoint every 25, of which `MID_RUN` packets of a node are a part. */
export const LONG = plasma([25], ["time.end=6", "output.every=0.3", "output.checkpoint_every=0.5"]);
export const MID_RUN = 400;

export async function scratch() {
  const path = await Deno.realPath(await Deno.makeTempDir({ prefix: "larmor-cluster-" }));
  return { path, [Symbol.asyncDispose]: () => Deno.remove(path, { recursive: true }) };
}

/** Runs the case on one thread, and gives the store. */
export async function runAlone(c, out: string) {
  await runCase(c, { out, threads: 1 });
  return out;
}

/** Every array of both finished stores, the history included, holds the same bytes. */
export async function assertSameBits(location: string, reference: string) {
  const [actual, expected] = await Promise.all([openStore(location), openStore(reference)]);
  assert.equal(actual.attributes.status, "finished");
  assert.deepEqual(actual.arrays, expected.arrays);
  assert.ok("history/total" in expected.arrays && "density" in expected.arrays);
  await Promise.all(
    Object.keys(expected.arrays).map(async (name) => {
      const [a, b] = (await Promise.all([actual.read(name), expected.read(name)]))
        .map(({ data }) => new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
      assert.equal(Buffer.compare(a, b), 0, `${name} of ${location} differs`);
    }),
  );
}

/** Text that grows, and can be waited on. */
export function transcript() {
  const changes = new Changes();
  let ended = false;
  const log = {
    text: "",
    add: (text: string) => (log.text += text, changes.notify()),
    line: (text: string) => log.add(`${text}\n`),
    end: () => (ended = true, changes.notify()),
    async until(pattern: RegExp) {
      while (!pattern.test(log.text)) {
        assert.ok(!ended, `${pattern} never came in:\n${log.text}`);
        await changes.next();
      }
    },
  };
  return log;
}

/** A process whose output is followed. Disposal kills it. */
export function follow(child: Deno.ChildProcess) {
  const log = transcript();
  const copy = async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) log.add(text);
  };
  const status = Promise.all([child.status, copy(child.stdout), copy(child.stderr)])
    .then(([status]) => (log.end(), status));
  const signal = (name: Deno.Signal) => {
    try {
      child.kill(name);
    } catch (error) {
      // It has ended already.
      if (!(error instanceof TypeError)) throw error;
    }
  };
  const kill = async () => void (signal("SIGKILL"), await status);
  return { pid: child.pid, log, status, signal, kill, [Symbol.asyncDispose]: kill };
}

/** `larmor node` in a process of its own, once it is ready. It may write under `root`. */
export async function nodeProcess(url: string, root: string, name: string, flags: string[] = []) {
  const args = ["node", "--nats", url, "--name", name, "--threads", "1", ...flags];
  const node = follow(spawnLarmor(args, { cwd: root }));
  await node.log.until(/is ready/);
  return node;
}

/** A node in this process, which is cheaper where it takes no signal. */
export async function nodeHere(url: string, root: string, name: string, options = {}) {
  const [log, leaving] = [transcript(), new AbortController()];
  const serving = serveNode({
    nats: { url },
    name,
    threads: 1,
    roots: [root],
    signal: leaving.signal,
    log: log.line,
    ...options,
  });
  await Promise.race([serving, log.until(/is ready/)]);
  const leave = () => (leaving.abort(), serving);
  return { log, leave, [Symbol.asyncDispose]: leave };
}

/** Puts a FIFO in the place of a file: whoever reads it waits, as on a hung mount. */
export function fifoAt(path: string) {
  const bytes = Deno.readFileSync(path);
  Deno.removeSync(path);
  execFileSync("mkfifo", [path]);
  // While it is open for writing, a read neither ends nor gets anything.
  const writer = Deno.openSync(path, { read: true, write: true });
  return {
    /** Later readers get the file again, and those that wait go on waiting. */
    putBack() {
      Deno.removeSync(path);
      Deno.writeFileSync(path, bytes);
    },
    [Symbol.dispose]: () => writer.close(),
  };
}

/** Runs scenes that mostly wait all at once, and reports each as a step. */
export async function sideBySide(t: Deno.TestContext, scenes: Record<string, () => Promise<void>>) {
  const outcomes = Object.values(scenes).map((scene) => scene());
  await Promise.all([
    Promise.allSettled(outcomes),
    Array.fromAsync(Object.keys(scenes), (name, index) => t.step(name, () => outcomes[index])),
  ]);
}
