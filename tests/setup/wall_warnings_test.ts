import assert from "node:assert/strict";
import { buildCase } from "../../src/case/load.ts";
import { prepare } from "../../src/setup/prepare.ts";

function warningsOf(fields) {
  const domain = { length: ["pi"], cells: [32], velocity_dimensions: 3 };
  return prepare(buildCase({ domain, fields, time: { end: 1 } })).warnings;
}

Deno.test("a field that a wall cannot hold is named, and the mend ends the warning", () => {
  const mends = [
    [{ B: [0, 0, "sin(x/2)"] }, "symmetry", /B_z at x_upper.*"conductor"/, "conductor"],
    [{ E: [0, "sin(x/2)", 0] }, "conductor", /E_y at x_upper.*"open"/, "open"],
  ];
  for (const [field, kind, message, mended] of mends) {
    const warnings = warningsOf({ ...field, boundaries: [kind] });
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], message);
    assert.deepEqual(warningsOf({ ...field, boundaries: [[kind, mended]] }), []);
  }
});

Deno.test("a profile need not join up along an axis with walls", () => {
  assert.notDeepEqual(warningsOf({ B: [0, 0, "x"] }), []);
  assert.deepEqual(warningsOf({ B: [0, 0, "x"], boundaries: ["conductor"] }), []);
});
