import assert from "node:assert/strict";
import { product, ravel, unravel } from "../../src/domain/tiles.ts";
import { createSolver } from "../../src/engine/solver.ts";
import { frameVariables } from "../../src/engine/variables.ts";

/** Links between solvers of this thread, in which every call is a meeting of all. */
function meetingLinks(size) {
  let meeting = { parts: [], count: 0, ...Promise.withResolvers() };
  const meet = (rank, part) => {
    const now = meeting;
    now.parts[rank] = part;
    if (++now.count === size) {
      meeting = { parts: [], count: 0, ...Promise.withResolvers() };
      now.resolve(now.parts);
    }
    return now.promise;
  };
  return Array.from({ length: size }, (_, rank) => ({
    rank,
    size,
    async exchange(send, receive) {
      const sent = await meet(
        rank,
        new Map([...send].map(([peer, bytes]) => [peer, bytes.slice()])),
      );
      assert.equal(sent.filter((messages) => messages.has(rank)).length, receive.size);
      for (const [peer, bytes] of receive) {
        assert.equal(sent[peer].get(rank).length, bytes.length);
        bytes.set(sent[peer].get(rank));
      }
    },
    reduce: async (local, merge) => (await meet(rank, local)).reduce((a, b) => merge(a, b)),
  }));
}

/** The history, the state and a frame. After the steps `reloads`, the state moves to new solvers. */
export async function outcome(c, partition, threads, reloads = []) {
  const nodes = Math.max(...partition.owners) + 1;
  const start = () =>
    Promise.all(
      (nodes > 1 ? meetingLinks(nodes) : [undefined]).map((link) =>
        createSolver({ case: c, partition, threads, link })
      ),
    );
  let solvers = await start();
  try {
    const rows = [(await Promise.all(solvers.map((solver) => solver.initialise())))[0]];
    while (solvers[0].clock.time < c.time.end) {
      const [step] = await Promise.all(solvers.map((solver) => solver.step(c.time.end)));
      rows.push({ ...step.row, changes: step.basisChanges });
      if (!reloads.includes(rows.length - 1)) continue;
      const old = solvers;
      solvers = await start();
      await Promise.all(old.map(async (solver, rank) => {
        await solvers[rank].prepareRestore(solver.clock.carried);
        for (const { name, width } of solver.stateArrays()) {
          for (const tile of solver.tiles) {
            const slab = { tile, from: 0, count: width };
            solvers[rank].writeState(name, slab, solver.readState(name, slab));
          }
        }
        solver.close();
        return solvers[rank].restore(JSON.parse(JSON.stringify(solver.clock)));
      }));
    }
    await Promise.all(solvers.map((solver) => solver.prepareFrame()));
    const gather = (count, read) => {
      const whole = new Float64Array(product(c.domain.cells) * count);
      for (const solver of solvers) {
        for (const tile of solver.tiles) {
          const values = read(solver, { tile, from: 0, count });
          for (let i = 0; i < product(tile.size); i++) {
            const cell = unravel(i, tile.size).map((place, axis) => place + tile.origin[axis]);
            whole.set(
              values.subarray(i * count, (i + 1) * count),
              count * ravel(cell, c.domain.cells),
            );
          }
        }
      }
      return whole;
    };
    return {
      rows,
      state: solvers[0].stateArrays().map(({ name, width }) =>
        gather(width, (solver, slab) => solver.readState(name, slab))
      ),
      frame: frameVariables(c).map(({ name, extra }) =>
        gather(extra?.size ?? 1, (solver, slab) => solver.readFrame(name, 0, slab))
      ),
    };
  } finally {
    for (const solver of solvers) solver.close();
  }
}
