// Needs Debian's python3-xarray, -zarr, -fsspec, -aiohttp and -requests.
import assert from "node:assert/strict";
import { LANDAU, run, scratch, serve } from "../analysis/runs.ts";

const page = Deno.readTextFileSync(new URL("../../docs/analysis.md", import.meta.url));
const [local, remote] = [...page.matchAll(/```python\n(.*?)```/gs)].map((match) => match[1]);
const cwd = scratch();
const store = await run(LANDAU, `${cwd}/landau.zarr`);

async function printedNumbers(code) {
  const command = new Deno.Command("/usr/bin/python3", { args: ["-c", code], cwd });
  const { success, stdout, stderr } = await command.output();
  assert.ok(success, new TextDecoder().decode(stderr));
  return new TextDecoder().decode(stdout).trim().split(" ").map(Number);
}

const largest = async (name, selection?) =>
  Math.max(...(await store.read(name, selection)).data.map(Math.abs));

Deno.test("the manual's xarray example reads a folder", async () => {
  const [field, density, error] = await printedNumbers(local);
  assert.equal(field, await largest("E_x", { time: 50 }));
  assert.ok(Math.abs(density - 1) < 1e-13);
  assert.equal(error, await largest("history/energy_error"));
});

Deno.test("the manual's xarray example reads over HTTP", async () => {
  await using server = serve(cwd);
  const code = remote.replace("https://example.org/runs", server.address);
  assert.notEqual(code, remote);
  assert.deepEqual(await printedNumbers(code), [await largest("E_x", { time: -1 })]);
});
