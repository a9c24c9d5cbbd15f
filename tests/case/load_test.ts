import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parse } from "smol-toml";
import { buildCase } from "../../src/case/load.ts";
import { InputError } from "../../src/errors.ts";
import { PLASMA } from "./plasma.ts";

const build = (...set) => buildCase(parse(PLASMA), { name: "a.toml", set });

Deno.test("a case gets its defaults, numbers and full lists", () => {
  const maxwellian = (density, temperature) => ({ density, velocity: [0], temperature });
  assert.deepEqual(build(), {
    name: "a.toml",
    constants: { side: 4 * Math.PI, k: 0.5 },
    domain: { length: [4 * Math.PI], cells: [8], velocity_dimensions: 1 },
    species: [
      {
        name: "électrons",
        charge: -1,
        mass: 1,
        maxwellian: [maxwellian("1 + 0.01*cos(k*x)", [1])],
      },
      {
        name: "ions",
        charge: 1,
        mass: 25,
        maxwellian: [maxwellian(0.5, [1]), maxwellian(0.5, [2])],
      },
    ],
    fields: { model: "maxwell", B: [0, 0, 0], frequency_ratio: 1, cancel_mean_current: false },
    method: {},
    time: { end: 2 },
    output: {
      every: 0.1,
      checkpoint_minutes: 15,
      coefficients: false,
      marginals: [],
      velocity_points: 128,
    },
  });
});

Deno.test("a checked case passes through JSON and the checks unchanged", () => {
  const checked = build(
    "fields.E=[0, -0.0, 1]",
    "species.ions.basis_temperature=2",
    "method.filter={ rate = 1, power = 8 }",
  );
  assert.deepEqual(checked.species[1].basis_temperature, [2, 2, 2]);
  assert.deepEqual(buildCase(JSON.parse(JSON.stringify(checked))), checked);
});

Deno.test("velocity dimensions default to the fewest that hold the case", () => {
  const dimensions = (...set) => build(...set).domain.velocity_dimensions;
  assert.equal(dimensions("domain.length=[1, 1]", "domain.cells=[1, 4]"), 2);
  assert.equal(dimensions("fields.B=[0, 0, 'sin(x)']"), 2);
  assert.equal(dimensions("fields.B=[1, 0, 0]"), 3);
  assert.equal(dimensions("fields.E=[0, 1, 0]"), 2);
  assert.equal(dimensions("species.ions.maxwellian.0.velocity=[0, 0, 1]"), 3);
  assert.equal(dimensions("output.marginals=['v_y']"), 2);
});

Deno.test("a vacuum and a neutral gas are cases", () => {
  assert.deepEqual(build("species=[]").species, []);
  assert.equal(build("species.ions.charge=0").species[1].charge, 0);
});

Deno.test("--set reaches constants, entries of lists, and species by index and by name", () => {
  assert.deepEqual(build("constants.k=0.25").domain.length, [8 * Math.PI]);
  assert.deepEqual(build("domain.cells.0=16").domain.cells, [16]);
  for (
    const key of ["species.1.mass", "species[1].mass", "species.ions.mass", 'species."ions".mass']
  ) {
    assert.equal(build(`${key} = 4*k`).species[1].mass, 2);
  }
  assert.equal(build("species.0.maxwellian.density=2").species[0].maxwellian[0].density, 2);
  assert.equal(build("time.end=1", "time.end=3").time.end, 3);
  assert.equal(build("constants.t=4", "time.end=2*t").time.end, 8);
});

Deno.test("--set leaves its input alone, and drops the settings that a new one displaces", () => {
  const paper = build("method.convection=hll", "method.integrator=rk2", "time.cfl=0.5");
  const before = structuredClone(paper);
  const changed = buildCase(paper, { set: ["method.convection=polynomial", "time.step=0.1"] });
  assert.deepEqual([changed.method, changed.time], [{ convection: "polynomial" }, {
    end: 2,
    step: 0.1,
  }]);
  assert.deepEqual(buildCase(paper, { set: ["method.convection=hll"] }), before);
  assert.deepEqual(paper, before);
});

Deno.test("bad input names the file, the key, the cause and the mend", () => {
  const causes = {
    "method.oder=3": 'method.oder is not a setting; did you mean "order"?',
    "tiem.end=3": 'tiem is not a setting; did you mean "time"?',
    "domain.end=3": "domain.end is not a setting here; it belongs in [time]",
    "k=3": "k is not a setting here; it belongs in [constants]",
    "time.banana=3": "[time] takes end, cfl, step",
    "__proto__.x=1": "__proto__ is not a setting",
    "time={}": "time.end is missing; give a positive number",
    "time=3": "time must be the table [time], not 3",
    "time.end=true": "time.end must be a positive number or a formula in quotes, not true",
    "time.end=2026-01-01": "not a date",
    "time.end=inf": "time.end must be a positive number, not Infinity",
    "time.end=k-1": 'time.end must be a positive number, not "k-1" = -0.5',
    "time.end=x":
      "only densities, velocities, temperatures, fields and other profiles may depend on x",
    "time.cfl=1.5": "time.cfl must be above 0 and at most 1, not 1.5",
    "time.cfl=0.5;time.step=0.1": "time.step and time.cfl both set the step",
    "domain.cells=8": "domain.cells must be a list in [ ]",
    "domain.cells=[8.5]": "domain.cells.0 must be a whole number from 1",
    "domain.cells=[0]": "domain.cells.0 must be a whole number from 1",
    "domain.cells=[8, 8]": "domain.cells is a list of 2, but domain.length is a list of 1",
    "domain.length=[1, 1, 1, 1]": "not a list of 4",
    "domain.length=[1, 1];domain.cells=[1e6, 1e6]": "cannot fit in memory",
    "domain.length=[1, 1];domain.cells=[2, 2];domain.velocity_dimensions=1": "at least the 2",
    "species.ions.mass=0": "species.ions.mass must be a positive number, not 0",
    "species.ions.name=électrons": "name is used twice",
    'species.ions.name="a\\nb"': "species.1.name must be one line of text",
    "species.ions.maxwellian=[]": "is missing; give a [[species.maxwellian]]",
    "species.ions.maxwellian.1.temperature=-1":
      "species.ions.maxwellian.1.temperature must be 0 or more",
    "species.ions.maxwellian.1.density=cos(y)": "the box has no y",
    "species.ions.maxwellian.1.density=1/0": "must be a finite number",
    "domain.velocity_dimensions=2;species.ions.maxwellian.0.velocity=[1]": "is a list of 1, but",
    "domain.velocity_dimensions=1;fields.E=[0, 1, 0]": "E_y, which needs 2 velocity dimensions",
    "domain.velocity_dimensions=2;fields.B=[1, 0, 0]": "B_x, which needs 3 velocity dimensions",
    "fields.model=ampere;fields.B=[0, 0, 1]": "no magnetic field",
    "fields.B=[0, 1]": "fields.B must be a list of three components",
    "fields.model=Ampere": 'did you mean "ampere"?',
    "fields.cancel_mean_current=yes": "must be true or false",
    "method.order=2": "method.order must be a whole number from 3 to 2048",
    "domain.velocity_dimensions=2;method.order=257": "method.order must be at most 256",
    "domain.velocity_dimensions=3;species.ions.order=97": "species.ions.order must be at most 96",
    "method.filter=true": "must be false or a table",
    "method.filter.rate=1": "method.filter.power is missing",
    "method.integrator=rk2": 'applies only with method.convection = "hll"',
    "method.convection=hll;method.grid_damping=1": 'only with method.convection = "polynomial"',
    "method.space_order=2": "must be 4 or 6",
    "method.convection=hll;method.space_order=4": "must be 2",
    "output.every=1e-9": "make it at least",
    "domain.velocity_dimensions=1;output.marginals=['v_y']": 'output.marginals has "v_y"',
    "output.marginals=['v_x', 'v_x']": "twice",
    "constants.k=side": "depends on itself (side -> k -> side)",
    "constants.k=q": 'constants.k has a bad formula, "q"',
    "constants={ x = 1 }": "constants.x already has a meaning",
    "constants={ a-b = 1 }": "is not a name that a formula can use",
    "constants.kk=1": 'no such constant; did you mean "k"?',
    "species.ion.mass=1": 'did you mean "ions"?',
    "species.2.mass=1": "it has électrons, ions",
    "species.ions.maxwellian.density=1": "it has 0, 1",
    "fields.B.2=1": "set the whole list",
    "species.0.order=4;species.1.order=4;method.order=5": "has no effect",
    "time.end": "--set takes KEY=VALUE",
    "time.end=": "--set takes KEY=VALUE",
    "time..end=1": "--set takes KEY=VALUE",
    "domain.length=[2*pi]": "is not a TOML value",
    "time.end=1\nother=2": "is not a TOML value",
  };
  for (const [set, cause] of Object.entries(causes)) {
    assert.throws(() => build(...set.split(";")), (error) => {
      assert.ok(error instanceof InputError, `${set}: ${error.stack}`);
      assert.ok(
        error.message.startsWith("a.toml: ") && error.message.includes(cause),
        error.message,
      );
      return true;
    }, set);
  }
});

Deno.test("one message lists several faults", () => {
  assert.throws(
    () => build("time.end=0", "species.ions.mass=0"),
    /ions.mass .*\na.toml: time.end /,
  );
});

Deno.test("any value at any key gives a case that is stable, or an InputError", async () => {
  const full = build("fields.E=[1, 0, 0]", "method.filter={ rate = 1, power = 8 }");
  const pathsIn = (value) =>
    typeof value === "object"
      ? [
        [],
        ...Object.keys(value).flatMap((key) => pathsIn(value[key]).map((rest) => [key, ...rest])),
      ]
      : [[]];
  const paths = fc.constantFrom(...pathsIn(full).slice(1));
  await fc.assert(
    fc.property(
      paths,
      fc.anything({ maxDepth: 2, withDate: true, withBigInt: true }),
      (path, value) => {
        const data = structuredClone(full);
        path.slice(0, -1).reduce((holder, key) => holder[key], data)[path.at(-1)] = value;
        let checked;
        try {
          checked = buildCase(data);
        } catch (error) {
          if (error instanceof InputError) return;
          throw error;
        }
        assert.deepEqual(buildCase(JSON.parse(JSON.stringify(checked))), checked);
      },
    ),
    { seed: 3, numRuns: 1500 },
  );
});
