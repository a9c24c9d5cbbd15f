import assert from "node:assert/strict";
import { fieldSides } from "../../src/case/boundaries.ts";
import { buildCase } from "../../src/case/load.ts";
import { InputError } from "../../src/errors.ts";

function build({ domain, species, ...rest }) {
  return buildCase({
    domain: { length: [10], cells: [16], ...domain },
    species: [{
      name: "e",
      charge: -1,
      mass: 1,
      maxwellian: [{ density: 1, temperature: 1 }],
      ...species,
    }],
    time: { end: 1 },
    ...rest,
  });
}

Deno.test("boundaries are stored as pairs, and a stored case reads as itself", () => {
  const c = build({
    domain: { length: [1, 1], cells: [8, 8], boundaries: ["periodic", ["absorb", "inflow"]] },
    fields: { model: "poisson", potential: [0, ["sin(t)", 0]] },
  });
  assert.deepEqual(c.domain.boundaries, [["periodic", "periodic"], ["absorb", "inflow"]]);
  assert.deepEqual(fieldSides(c), [["periodic", "periodic"], ["conductor", "open"]]);
  const { name: _, ...tables } = c;
  assert.deepEqual(buildCase(tables), c);
  assert.ok(!("boundaries" in build({}).domain));
});

Deno.test("the domain's sides follow from those of all species, or of a vacuum's fields", () => {
  assert.deepEqual(build({ species: { boundaries: ["inflow"] } }).domain.boundaries, [[
    "inflow",
    "inflow",
  ]]);
  const vacuum = {
    domain: { length: [1], cells: [8] },
    fields: { boundaries: ["conductor"] },
    time: { end: 1 },
  };
  assert.deepEqual(buildCase(vacuum).domain.boundaries, [["reflect", "reflect"]]);
});

Deno.test("sides that cannot work are refused, with the cause and a mend", () => {
  const domain = (...boundaries) => ({ domain: { boundaries } });
  const refusals = [
    [
      domain(["periodic", "reflect"]),
      /domain\.boundaries pairs "periodic" with "reflect" along x.*both periodic/,
    ],
    [domain("reflect", "absorb"), /is a list of 2.*\[\["reflect","absorb"\]\]/],
    [domain(["reflect"]), /list of two/],
    [domain("absorbing"), /did you mean "?absorb/i],
    [{ domain: { boundaries: "reflect" } }, /one entry for each axis/],
    [
      { fields: { boundaries: ["conductor"] } },
      /fields\.boundaries makes x "conductor".*leaves it periodic/,
    ],
    [{ ...domain("absorb"), species: { boundaries: ["periodic"] } }, /gives it walls/],
    [
      { domain: { boundaries: ["reflect"], cells: [7] } },
      /domain\.cells has 7 along x.*at least 8/,
    ],
    [
      { ...domain("absorb"), method: { basis: "local" } },
      /local basis takes only "reflect".*"auto"/,
    ],
    [{ ...domain("copy"), method: { convection: "hll" } }, /HLL .*"polynomial"/],
    [{ ...domain("absorb"), fields: { boundaries: ["symmetry"] } }, /no charge can cross/],
    [
      { ...domain("reflect"), species: { basis_velocity: [1] } },
      /basis_velocity must be 0 along x/,
    ],
    [{ ...domain("reflect"), fields: { potential: [1] } }, /only with fields\.model = "poisson"/],
    [
      { ...domain("inflow"), fields: { model: "poisson", potential: [[0, 1]] } },
      /upper side of x.*"conductor"/,
    ],
    [
      { ...domain("reflect"), fields: { model: "poisson", potential: [[0, "x"]] } },
      /fields\.potential/,
    ],
  ];
  for (const [tables, message] of refusals) {
    assert.throws(
      () => build(tables),
      (error) => error instanceof InputError && message.test(error.message),
      `${message}`,
    );
  }
});
