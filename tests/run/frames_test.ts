import assert from "node:assert/strict";
import * as fc from "fast-check";
import { partition } from "../../src/domain/partition.ts";
import { product } from "../../src/domain/tiles.ts";
import { frameChunk, runArrays } from "../../src/run/arrays.ts";
import { chunksOfNode } from "../../src/run/frame_chunks.ts";
import { nextFrameTime } from "../../src/run/schedule.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { Folder } from "../../src/store/folder.ts";
import { openStore } from "../../src/store/reader.ts";
import { chunkCounts } from "../../src/store/zarr.ts";
import { bits, line, plane, reference, run, scratch, stopAt } from "./harness.ts";
import { runOnNodes } from "./memory_link.ts";

function frameTimes(every: number, end: number) {
  const times = [0];
  while (times.at(-1)! < end) times.push(nextFrameTime(times.at(-1)!, every, end));
  return times;
}

Deno.test("an end that is a whole number of intervals gets one frame, whatever the rounding", async () => {
  const ends = fc.double({ min: 1e-9, max: 1e9, noNaN: true });
  await fc.assert(
    fc.property(ends, fc.integer({ min: 1, max: 300 }), (end, count) => {
      const times = frameTimes(end / count, end);
      assert.equal(times.length, count + 1);
      assert.equal(times.at(-1), end);
      times.forEach((time, frame) =>
        assert.ok(Math.abs(time - frame * end / count) <= 1e-14 * end)
      );
    }),
    { seed: 1 },
  );
});

Deno.test("an interval longer than the run leaves the first and the last frame", () => {
  assert.deepEqual(frameTimes(1e12, 1), [0, 1]);
});

Deno.test("frames land exactly on their times, and the history has every step", async () => {
  using folder = scratch();
  for (const step of ["time.cfl=0.5", "time.step=0.03", "time.step=0.05"]) {
    const c = line(step, "time.end=0.75", "output.every=0.1");
    const result = await run(c, folder.path("run"), { overwrite: true });
    const store = await openStore(result.location);
    assert.deepEqual([...store.times], [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75]);
    const { time, dt } = (await store.history(["time", "dt"])).scalars;
    assert.equal(time.length, result.step + 1);
    assert.ok(store.times.every((frame) => time.includes(frame)));
    for (let row = 1; row < time.length; row++) {
      assert.ok(dt[row] > 1e-3 && Math.abs(time[row] - time[row - 1] - dt[row]) < 1e-12);
    }
  }
});

Deno.test("a frame puts each cell in its place", async () => {
  using folder = scratch();
  const store = await openStore(
    (await run(plane(), folder.path("run"), { tile: [4, 3] })).location,
  );
  const { data, shape } = await store.read("density", { time: 0, species: "electrons" });
  const [x, y] = [(await store.read("x")).data, (await store.read("y")).data];
  assert.deepEqual(shape, [7, 11]);
  assert.ok(Math.abs(x[3] - 3.5 * 4 * Math.PI / 11) < 1e-14);
  data.forEach((density, cell) => {
    const expected = 1 + 0.05 * Math.cos(x[cell % 11] / 2) * Math.sin(y[Math.floor(cell / 11)] / 2);
    assert.ok(Math.abs(density - expected) < 1e-12, `cell ${cell}: ${density}, not ${expected}`);
  });
});

Deno.test("any threads, tiles and nodes store the same bits, on prime grids", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const expected = await reference(plane());
  for (const [threads, tile] of [[2, [4, 3]], [3, [11, 1]], [1, [1, 50]]] as const) {
    await run(plane(), out, { threads, tile: [...tile], overwrite: true });
    assert.deepEqual(await bits(out), expected, `${threads} threads on ${tile}`);
  }
  await runOnNodes(plane(), { out, nodes: 3, tile: [5, 4], overwrite: true });
  assert.deepEqual(await bits(out), expected);
});

Deno.test("checkpoints do not change the steps", async () => {
  assert.deepEqual(
    await reference(line("output.checkpoint_every=0.07")),
    await reference(line("output.checkpoint_every=100")),
  );
});

Deno.test("a wide variable is cut into chunks, as is the state, on any tiles", async () => {
  using folder = scratch();
  const wide = ["domain.cells=[7001]", "method.order=160", "output.coefficients=true"];
  const c = (end: number) =>
    line(...wide, `time.end=${end}`, "time.step=1e-6", "output.every=1e-6");
  const [cut, small] = [folder.path("cut"), folder.path("small")];
  await run(c(1e-6), cut, { tile: [7001] });
  await run(c(2e-6), cut, { tile: [3000], resume: true });
  await run(c(2e-6), small, { tile: [1000] });
  const sizes = (await new Folder(cut).list("")).map((key) => Deno.statSync(`${cut}/${key}`).size);
  assert.ok(Math.max(...sizes) <= 8 * 2 ** 20);
  assert.ok(Math.abs(Math.log2(Deno.statSync(`${cut}/hermite/2.1.7.0`).size) - 20) < 0.51);
  assert.deepEqual(await bits(cut), await bits(small));
});

Deno.test("a frame's chunk is near 1 MiB, or the whole of a smaller array", () => {
  const cells = fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1, maxLength: 3 });
  const widths = fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 200_000 }));
  return fc.assert(
    fc.property(cells, widths, fc.constantFrom(4, 8), (cells, width, size) => {
      const chunk = frameChunk(cells, width, size);
      const mebibytes = product(chunk.cells) * chunk.width * size / 2 ** 20;
      const isWhole = product(chunk.cells) * chunk.width === product(cells) * width;
      assert.ok(mebibytes < 1.42 && (isWhole || mebibytes > 0.49), `${mebibytes}`);
    }),
    { seed: 3, numRuns: 500 },
  );
});

Deno.test("64 nodes of 64 threads share a 512 x 512 frame of under 1,000 files evenly", () => {
  const small = prepare(
    plane("domain.velocity_dimensions=3", "output.coefficients=false", "output.marginals=[]"),
  ).case;
  const cells = [512, 512];
  const { frames } = runArrays({ ...small, domain: { ...small.domain, cells } });
  const tiles = partition(cells, new Array(64).fill(64));
  const written = [0, 37, 63].map((rank) => {
    const { whole, rounds } = chunksOfNode(frames, cells, tiles, rank);
    assert.deepEqual([whole.length, rounds.length], [0, 1]);
    return rounds[0].filter(({ writer }) => writer === rank).length;
  });
  const files = frames.map(({ array }) => product(chunkCounts(array).slice(1))).reduce((a, b) =>
    a + b
  );
  assert.ok(files <= 1000, `${files}`);
  for (const count of written) {
    assert.ok(Math.abs(count - files / 64) < 1, `${written} of ${files}`);
  }
});

Deno.test("precision and compression change the frames' files, and nothing else", async () => {
  using folder = scratch();
  const set = ["domain.cells=[16,12]", "time.end=0.5", "method.order=3"];
  await run(plane(...set), folder.path("plain"));
  const plain = await openStore(folder.path("plain"));
  const bytes = (name: string) => Deno.statSync(folder.path(`${name}/marginal_x/1.0.0.0.0`)).size;
  for (
    const [precision, compression] of [["float32", false], ["float64", true], ["float32", true]]
  ) {
    const name = `${precision}-${compression}`;
    const c = plane(...set, `output.precision=${precision}`, `output.compression=${compression}`);
    await run(c, folder.path(name), stopAt(0.3));
    await run(c, folder.path(name), { resume: true });
    const store = await openStore(folder.path(name));
    for (const [path, { dimensions }] of Object.entries(plain.arrays)) {
      const isRounded = precision === "float32" && dimensions[0] === "time" && path !== "time";
      const { data } = await plain.read(path);
      assert.deepEqual(
        (await store.read(path)).data,
        isRounded ? data.map(Math.fround) : data,
        path,
      );
    }
    const most = (precision === "float32" ? 0.51 : 1) * (compression ? 0.9 : 1);
    assert.ok(bytes(name) < most * bytes("plain"), name);
  }
});
