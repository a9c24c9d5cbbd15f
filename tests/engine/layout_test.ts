import assert from "node:assert/strict";
import * as fc from "fast-check";
import { buildCase } from "../../src/case/load.ts";
import { product, ravel, tileCounts, unravel } from "../../src/domain/tiles.ts";
import { createSolver } from "../../src/engine/solver.ts";
import { frameVariables } from "../../src/engine/variables.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { METHODS, stirred } from "./drive.ts";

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
async function outcome(c, partition, threads, reloads = []) {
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

for (const [label, method] of Object.entries(METHODS)) {
  for (const cells of [[13], [7, 5], [3, 2, 5]]) {
    Deno.test(`any tiles, threads and owners give the same bits: ${label}, ${cells.join(" x ")}`, async () => {
      const output = { coefficients: true, marginals: ["v_y"], velocity_points: 8 };
      const { case: c } = prepare(
        buildCase({ ...stirred(cells, method), output, time: { end: 0.09, step: 0.03 } }),
      );
      const expected = await outcome(c, { tile: cells, owners: [0] }, 1);
      const tiles = fc.tuple(
        ...cells.map((count) => fc.integer({ min: 1, max: Math.ceil(count / 2) })),
      );
      const [first, second, third] = await fc.sample(tiles, {
        seed: cells.length + label.length,
        numRuns: 3,
      });
      const dealt = (tile, nodes) => ({
        tile,
        owners: Array.from(
          { length: product(tileCounts(cells, tile)) },
          (_, i) => (i + (i >> 2)) % nodes,
        ),
      });
      assert.deepEqual(await outcome(c, dealt(first, 1), 1, [1]), expected);
      assert.deepEqual(await outcome(c, dealt(second, 1), 3), expected);
      assert.deepEqual(await outcome(c, dealt(third, 2), 1), expected);
    });
  }
}

/** Electrons that ring through ions, whose basis first follows the swing. */
const STREAMS = {
  domain: { length: [1], cells: [14] },
  species: [
    {
      name: "electrons",
      charge: -1,
      mass: 1,
      maxwellian: [{ density: "1 + 0.01*cos(2*pi*x)", velocity: [0.159], temperature: 4e-4 }],
    },
    { name: "ions", charge: 1, mass: 4, maxwellian: [{ density: 1, temperature: 2e-2 }] },
  ],
  fields: { model: "ampere" },
  method: { order: 24 },
  output: { coefficients: true, marginals: ["v_x"], velocity_points: 8 },
  time: { end: 24, cfl: 0.9 },
};

Deno.test("any layout and any resume give the same bits as bases move, switch and widen", async () => {
  const { case: c } = prepare(buildCase(STREAMS, { set: ["method.basis=auto"] }));
  const expected = await outcome(c, { tile: [14], owners: [0] }, 1);
  const steps = (kind) =>
    expected.rows.flatMap(({ changes }, step) =>
      changes?.some((change) => change.kind === kind) ? [step] : []
    );
  const firsts = ["move", "switch", "widen"].map((kind) => steps(kind)[0]);
  assert(firsts.every((step) => step > 0), `${firsts}`);
  const around = firsts.flatMap((step) => [step - 1, step]);
  assert.deepEqual(await outcome(c, { tile: [5], owners: [0, 0, 0] }, 1, around), expected);
  assert.deepEqual(await outcome(c, { tile: [3], owners: [0, 0, 0, 0, 0] }, 3), expected);
  assert.deepEqual(
    await outcome(c, { tile: [4], owners: [0, 1, 1, 0] }, 1, around.slice(2, 3)),
    expected,
  );
});

const WALLED = {
  poisson: [[8, 5], [["reflect", "absorb"], "periodic"], {
    model: "poisson",
    potential: [[0, "t"], 0],
  }],
  "Scheme II": [[9, 8], [["inflow", "absorb"], ["reflect", "copy"]], {}],
  "Scheme I": [[9], [["reflect", "copy"]], { boundaries: [["symmetry", "open"]] }, {
    maxwell: "implicit",
  }],
  "HLL in a local basis": [[4, 2, 8], ["reflect", "periodic", "reflect"], {
    boundaries: ["symmetry", "periodic", "conductor"],
  }, { convection: "hll", basis: "local" }],
};

for (const [label, [cells, boundaries, fields, method]] of Object.entries(WALLED)) {
  Deno.test(`any layout gives the same bits between walls: ${label}`, async () => {
    const plain = stirred(cells, { order: 6, basis: "uniform", ...method });
    const { case: c } = prepare(buildCase({
      domain: { ...plain.domain, boundaries },
      species: plain.species.slice(0, 1),
      fields: fields.model ? fields : { ...plain.fields, ...fields },
      method: plain.method,
      time: { end: 0.09, step: 0.03 },
    }));
    const expected = await outcome(c, { tile: cells, owners: [0] }, 1);
    // These tiles are thinner than a wall's stencil.
    const tile = [2, 1, 3].slice(0, cells.length);
    const owners = Array.from(
      { length: product(tileCounts(cells, tile)) },
      (_, i) => (i + (i >> 2)) % 2,
    );
    assert.deepEqual(await outcome(c, { tile, owners }, 1, [1]), expected);
  });
}
