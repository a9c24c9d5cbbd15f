import assert from "node:assert/strict";
import { openStore } from "../../src/store/reader.ts";
import { checkpoints, plane, run, scratch, stopAt } from "../run/harness.ts";

const SCRIPT = `
import json, sys, warnings, xarray, zarr
store, checkpoint = sys.argv[1:]
warnings.simplefilter("error", RuntimeWarning)
frames = xarray.open_zarr(store)
state = xarray.open_zarr(checkpoint, consolidated=False)
describe = lambda a: {"dimensions": a.dims, "shape": a.shape, "data": a.values.ravel().tolist()}
arrays = {name: describe(a) for name, a in frames.variables.items()}
for group in ["history", "basis_changes"]:
    variables = xarray.open_zarr(store, group=group).variables
    arrays |= {f"{group}/{name}": describe(a) for name, a in variables.items()}
print(json.dumps({
    "arrays": arrays,
    "attributes": frames.attrs,
    "ions": frames.density.sel(time=0.5, species="ions ⁴He").values.ravel().tolist(),
    "unconsolidated": zarr.open(store, "r")["density"].shape,
    "state": [dict(state.sizes), all(bool(a.notnull().all()) for a in state.values())],
}, allow_nan=False))
`;

Deno.test("xarray reads every array of a store, with zeros still zeros", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await run(plane(), out, { tile: [4, 3], ...stopAt(0.75) });
  const { success, stdout, stderr } = await new Deno.Command("/usr/bin/python3", {
    args: ["-c", SCRIPT, out, `${out}/checkpoints/${(await checkpoints(out))[1]}`],
  }).output();
  assert.ok(success, new TextDecoder().decode(stderr));
  const read = JSON.parse(new TextDecoder().decode(stdout));

  const store = await openStore(out);
  for (const name of Object.keys(store.arrays)) {
    const values = await store.read(name);
    assert.deepEqual(read.arrays[name], { ...values, data: [...values.data] }, name);
  }
  assert.ok(read.arrays.E_z.data.every((value: number) => value === 0));
  assert.deepEqual(read.arrays["history/species"].data, ["electrons", "ions ⁴He"]);
  assert.deepEqual(read.ions, [...(await store.read("density", { time: 2, species: 1 })).data]);
  assert.deepEqual(read.attributes, store.attributes);
  assert.deepEqual(read.unconsolidated, [4, 2, 7, 11]);
  assert.deepEqual([read.state[0].x, read.state[0].y, read.state[1]], [11, 7, true]);
});
