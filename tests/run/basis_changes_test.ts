import assert from "node:assert/strict";
import { partition } from "../../src/domain/partition.ts";
import { createSolver } from "../../src/engine/solver.ts";
import { openSession } from "../../src/run/session.ts";
import { TimeLoop } from "../../src/run/time_loop.ts";
import { openBackend } from "../../src/store/location.ts";
import { openStore } from "../../src/store/reader.ts";
import { readStatus } from "../../src/store/status.ts";
import { WriteQueue } from "../../src/store/write_queue.ts";
import { Writer } from "../../src/store/writer.ts";
import { checkpoints, line, scratch } from "./harness.ts";

const SPECIES = ["electrons", "ions ⁴He"];

/** Far more changes than a plasma would make in so few steps, so that they fill several chunks. */
const changesAt = (step: number) =>
  Array.from({ length: step % 4 * 30 }, (_, index) => ({
    species: SPECIES[index % 2],
    kind: index === 0 && step === 3 ? "switch" : ["move", "widen"][step % 2],
    basis: step < 3 ? "uniform" : "symmetric",
    orders: [8 + step],
    velocity: [index / 7],
    temperature: [step / 3],
  }));

/** Runs the real solver, but reports `changesAt` each step, and gives up at the step `last`. */
async function runWithChanges(out: string, last?: number) {
  const c = line("time.step=0.125", "method.basis=uniform", "output.checkpoint_every=9");
  const session = await openSession({ case: c, out, resume: true });
  const plan = await session.plan(partition(c.domain.cells, [1]));
  const solver = await createSolver({ ...plan, threads: 1 });
  const { step } = solver;
  solver.step = async (...given) => ({
    ...await step.apply(solver, given),
    basisChanges: changesAt(solver.clock.step),
    stop: solver.clock.step === last ? "the memory is too small" : undefined,
  });
  const notices: string[] = [];
  try {
    const writer = new Writer(await openBackend(out), plan);
    const options = { plan, threads: 1, onNotice: (text: string) => notices.push(text) };
    const loop = new TimeLoop({ plan, solver, writer, queue: new WriteQueue(writer) }, options, 0);
    return { ...await loop.run(), notices };
  } finally {
    solver.close();
    await session.close();
  }
}

Deno.test("every change of basis is stored once, and a solver's stop ends on a checkpoint", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const upTo = (last: number) =>
    Array.from(
      { length: last + 1 },
      (_, step) => changesAt(step).map((change) => ({ step, time: step / 8, ...change })),
    ).flat();

  const first = await runWithChanges(out, 5);
  assert.deepEqual([first.status, first.message, first.warnings], [
    "stopped",
    "the memory is too small",
    [],
  ]);
  assert.deepEqual(first.notices, [
    "at t = 0.375 the species electrons switches to the symmetric basis, of order 11",
    "the run stops: the memory is too small",
  ]);
  const { status, message, checkpoint } = await readStatus(out);
  assert.deepEqual([status, message, checkpoint?.step], ["stopped", first.message, 5]);

  await runWithChanges(out, 14);
  assert.deepEqual(await (await openStore(out)).basisChanges(), upTo(14));
  await Deno.remove(`${out}/checkpoints/${(await checkpoints(out))[1]}`, { recursive: true });
  await runWithChanges(out, 6);
  assert.deepEqual(await (await openStore(out)).basisChanges(), upTo(6));
  assert.equal((await runWithChanges(out)).message, undefined);
  const store = await openStore(out);
  assert.deepEqual(await store.basisChanges(), upTo(16));
  assert.equal(store.attributes.message, undefined);
});
