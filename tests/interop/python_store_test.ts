// What xarray and zarr-python do to a store. Needs Debian's python3-xarray and python3-zarr.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { buildCase } from "../../src/case/load.ts";
import { openStore } from "../../src/store/reader.ts";
import { verifyStore } from "../../src/store/verify.ts";
import { bits, copyStore, line, plane, run, scratch, stopAt } from "../run/harness.ts";

/** Runs `script` with the store's location in `store`, and returns the JSON of what it `show`s. */
async function python(script: string, store: string) {
  const preamble = "import json, sys, numcodecs, numpy, xarray, zarr\nstore = sys.argv[1]\n" +
    "show = lambda value: print(json.dumps(value))\n";
  const { success, stdout, stderr } = await new Deno.Command("/usr/bin/python3", {
    args: ["-c", preamble + script, store],
  }).output();
  assert.ok(success, new TextDecoder().decode(stderr));
  return JSON.parse(new TextDecoder().decode(stdout) || "null");
}

Deno.test("an array added by xarray spoils nothing, and outlasts a resume and --overwrite", async () => {
  using folder = scratch();
  await run(line(), folder.path("2"), stopAt(1));
  await copyStore(fileURLToPath(new URL("../store/format-1", import.meta.url)), folder.path("1"));
  for (const out of ["1", "2"].map(folder.path)) {
    const before = await bits(out);
    const sum = await python(
      `
run = xarray.open_zarr(store)
mine = xarray.Dataset({"square": run.E_x**2, "first": run.density.isel(time=0, drop=True)})
mine.assign_attrs(author="me").to_zarr(store, mode="a")
mine.to_zarr(store, group="derived", mode="a")
show(float(mine["first"].sum()))`,
      out,
    );
    const { square: _, first: __, ...after } = await bits(out);
    assert.deepEqual(after, before);
    const store = await openStore(out);
    assert.deepEqual(
      (await store.read("square")).data,
      (await store.read("E_x")).data.map((e) => e * e),
    );

    for (const options of [{ resume: true }, { overwrite: true }]) {
      await run(buildCase(store.attributes.case), out, options);
      const read = await python(
        `
run, derived = xarray.open_zarr(store), xarray.open_zarr(store, group="derived")
kept = zarr.open_array(store + "/square", "r")[:].shape == derived.square.shape
show([run.status, run.author, float(run["first"].sum()), float(derived["first"].sum()), kept])`,
        out,
      );
      assert.deepEqual(read, ["finished", "me", sum, sum, true]);
      assert.deepEqual((await verifyStore(out)).damaged, []);
    }
  }
});

Deno.test("stores that zarr-python and xarray have recompressed give the same numbers", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await run(plane("time.end=0.5"), out);
  await copyStore(out, `${out}-in-place`);
  const names = await python(
    `
source = zarr.open_group(store, "r")
encodings = {
    "blosc": dict(compressor=numcodecs.Blosc("zstd", shuffle=2)),
    "zstd": dict(compressor=numcodecs.Zstd(), chunks=3, order="F"),
    "zlib": dict(compressor=numcodecs.Zlib(), dimension_separator="/"),
    "lz4": dict(compressor=numcodecs.LZ4(), write_empty_chunks=False),
    "gzip": dict(compressor=numcodecs.GZip(9)),
    "raw": dict(compressor=None),
}
for name, encoding in encodings.items():
    zarr.copy_all(source, zarr.open_group(f"{store}-{name}", "w"), **encoding)
zarr.consolidate_metadata(store + "-blosc")

for group in [None, "history", "basis_changes"]:
    data = xarray.open_zarr(store, group=group)
    encoding = {name: {"compressor": numcodecs.Blosc()} for name in data}
    data.to_zarr(store + "-xarray", group=group, encoding=encoding)

root = zarr.open_group(store + "-in-place", "a")
for name in ["time", "density", "history/total"]:
    values, attributes = root[name][:], root[name].attrs.asdict()
    root.array(name, values, compressor=numcodecs.Blosc(), overwrite=True).attrs.put(attributes)

packing = dict(dtype="int16", scale_factor=1e-4, add_offset=1, _FillValue=-32768)
xarray.open_zarr(store).to_zarr(store + "-packed", encoding={"density": packing})
show([*encodings, "xarray", "in-place"])`,
    out,
  );
  const expected = await bits(out);
  for (const name of names) assert.deepEqual(await bits(`${out}-${name}`), expected, name);
  const { damaged, unchecked } = await verifyStore(`${out}-in-place`);
  assert.deepEqual([damaged, unchecked.sort()], [[], ["density", "history/total", "time"]]);

  const { data } = await (await openStore(out)).read("density");
  const packed = await (await openStore(`${out}-packed`)).read("density");
  assert.ok(packed.data.every((value, index) => Math.abs(value - data[index]) <= 0.51e-4));
});

Deno.test("xarray reads every encoding of frames, and refuses a flipped bit in each", async () => {
  using folder = scratch();
  for (const set of [[], ["output.precision=float32"], ["output.compression=true"]]) {
    const { location } = await run(plane("time.end=0.25", ...set), folder.path(`run${set}`));
    const { data } = await (await openStore(location)).read("marginal_x");
    const bytes = await Deno.readFile(`${location}/density/1.0.0.0`);
    bytes[bytes.length >> 1] ^= 1;
    await Deno.writeFile(`${location}/density/1.0.0.0`, bytes);
    const read = await python(
      `
run = xarray.open_zarr(store)
try: refused = run.density.values is None
except Exception: refused = True
show([run.marginal_x.values.ravel().tolist(), refused])`,
      location,
    );
    assert.deepEqual(read, [[...data], true]);
  }
});
