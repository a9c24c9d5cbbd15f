import assert from "node:assert/strict";
import * as fc from "fast-check";
import { memberLocation, readSweep, writeManifest } from "../../src/store/sweep_manifest.ts";
import { openBackend } from "../../src/store/location.ts";
import { listCombinations } from "../../src/sweep/combinations.ts";

Deno.test("every combination comes once, the last key fastest, under a plain name", () => {
  const names = (...vary: string[]) => listCombinations(vary).map(({ name }) => name);
  assert.deepEqual(names("constants.k=0.3, -1e-2", "method.order=20,30"), [
    "k=0.3,method.order=20",
    "k=0.3,method.order=30",
    "k=-1e-2,method.order=20",
    "k=-1e-2,method.order=30",
  ]);
  assert.deepEqual(names("method.order=20", "constants.k=0.3"), ["k=0.3,method.order=20"]);
});

Deno.test("commas inside brackets and quotes stay in their value", () => {
  const values = ["[8,8]", "{rate=2,power=36}", "max(1,2)", '"a,\\",["', "'b,]'", "false"];
  const combinations = listCombinations([`key=${values.join(",")}`]);
  assert.deepEqual(combinations.map(({ values }) => values.key), values);
});

Deno.test("a muddled --vary is refused", () => {
  const hundred = Array.from({ length: 101 }, (_, index) => index).join();
  const faults: [string[], RegExp][] = [
    [["constants.k"], /takes KEY=V1,V2/],
    [["=1"], /takes KEY=V1,V2/],
    [["a="], /empty value/],
    [["a=1,,2"], /empty value/],
    [["a=1,2,1"], /lists 1 twice/],
    [["a=1", "a=2"], /given twice/],
    [[`a=${hundred}`, `b=${hundred}`], /at most 10000 members/],
  ];
  for (const [vary, message] of faults) assert.throws(() => listCombinations(vary), message);
});

Deno.test("any values get distinct folders inside the sweep, and are read back as text", async () => {
  const unit = fc.constantFrom(..."aA0./\\ *>%#?=+-_é\n");
  const texts = await fc.sample(fc.string({ unit, minLength: 1, maxLength: 4 }), {
    seed: 5,
    numRuns: 900,
  });
  const given = [...texts, "../../x", "x".repeat(300), "x".repeat(301)].map((text) => text.trim());
  const values = [...new Set(given)].filter(Boolean);
  const members = listCombinations([`../"K ey"=${values.join(",")}`]);
  assert.equal(new Set(members.map(({ name }) => name.toLowerCase())).size, values.length);
  for (const { name } of members) assert.match(name, /^\w[\w.,=-]{0,119}(?<!\.)$/);

  const folder = await Deno.makeTempDir();
  try {
    const backend = await openBackend(folder);
    assert.equal(await readSweep(folder), undefined);
    await writeManifest(backend, { keys: ['../"K ey"'], members });
    const sweep = (await readSweep(folder))!;
    assert.deepEqual(sweep.members.map(({ values }) => values[sweep.keys[0]]), values);
    assert.equal(sweep.members[0].location, `${folder}/${members[0].name}`);

    await writeManifest(backend, { keys: [], members: [{ name: "../elsewhere", values: {} }] });
    await assert.rejects(readSweep(folder), /is damaged/);
    await Deno.writeTextFile(`${folder}/sweep.json`, '{"format_version": 2}');
    await assert.rejects(readSweep(folder), /format 2.*update Larmor/);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});

Deno.test("a member's web address keeps the sweep's query", () => {
  assert.equal(memberLocation("http://127.0.0.1/a/?b=c", "k=1"), "http://127.0.0.1/a/k=1?b=c");
  assert.equal(memberLocation("what?/", "k=1"), "what?/k=1");
});
