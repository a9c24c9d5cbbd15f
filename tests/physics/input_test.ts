import assert from "node:assert/strict";
import { buildCase } from "../../src/case/load.ts";
import { formatSetup } from "../../src/cli/summary.ts";
import { checkResumable } from "../../src/run/resumed_case.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { everything } from "./plasmas.ts";

const PLASMA = {
  constants: { nu: 0.1 },
  domain: { length: [10], cells: [20] },
  species: [
    { name: "electrons", charge: -1, mass: 1, maxwellian: [{ density: 4, temperature: 0.01 }] },
    { name: "ions", charge: 2, mass: 100, maxwellian: [{ density: 2, temperature: 0.04 }] },
  ],
  collisions: [{ species: "electrons", frequency: "nu*(1 + x)" }],
  time: { end: 1 },
};

const setUp = (...set) => prepare(buildCase(PLASMA, { set }));
const formula = (text, more = "") =>
  `species.ions.distribution={formula="${text}",velocity_range=[[-1,1]]${more}}`;

Deno.test("bad physics is refused with the key, the cause and the mend", () => {
  const causes = [
    [/collisions.0.frequency must be 0 or more/, "collisions.frequency=-1"],
    [/collisions.0.frequency = "5 - x" is -0.25 at x = 5.25.*max\(0/, "collisions.frequency=5 - x"],
    [/collisions.0.frequency .*t means nothing here/, "collisions.frequency=t"],
    [
      /"ion", which is not a species; did you mean "ions"/,
      'collisions.species=["electrons","ion"]',
    ],
    [/collisions.0.model .*did you mean "bgk"/, "collisions.model=BGK"],
    [
      /collisions.1.species repeats/,
      'collisions=[{species=["ions","electrons"],frequency=1},{species=["electrons","ions"],frequency=1}]',
    ],
    [/maxwellian.0.density .*t means nothing here/, "species.ions.maxwellian.density=1 + t"],
    [/applied.E.0 = "log\(x - 5\)" is NaN at x = 0.25/, 'applied.E=["log(x - 5)",0,0]'],
    [/applied.E.0 = "1\/t" is Infinity at x = 0.25, t = 0/, 'applied.E=["1/t",0,0]'],
    [
      /applied.B has a component along z.*velocity_dimensions = 2/,
      "applied.B=[0,0,1]",
      "domain.velocity_dimensions=1",
    ],
    [/applied.current enters Ampere's law/, "applied.current=[1,0,0]", "fields.model=poisson"],
    [/fields.E .*make it applied.E/, "fields.E=[1,0,0]", "fields.model=none"],
    [/fields.B .*make it applied.B/, "fields.B=[0,0,1]", "fields.model=none"],
    [
      /acceleration is a list of 1.*one entry for each/,
      "species.ions.acceleration=[1]",
      "domain.velocity_dimensions=2",
    ],
    [/source.0.rate must be 0 or more/, "species.ions.source=[{rate=-1,temperature=1}]"],
    [/formula is negative at .*v_x = -/, formula("v_x")],
    [/formula is NaN at .*v_x = -/, formula("sqrt(v_x)")],
    [/formula has the density -/, formula("(5 - x)*exp(-v_x^2)")],
    [/formula is 0 wherever it was tried/, formula("v_x > 3")],
    [/formula is 0 at x = .*cannot be scaled/, formula("(x > 3)*exp(-v_x^2)", ",density=1")],
    [/distribution.density is -/, formula("1", ',density="3 - x"')],
    [/did you mean "v_x"/, formula("exp(-vx^2)")],
    [/velocity_range is a list of 1/, formula("exp(-v_y^2)")],
    [/domain.origin is a list of 2/, "domain.origin=[0,0]"],
  ];
  for (const [message, ...set] of causes) {
    assert.throws(() => setUp(...set), { name: "InputError", message }, set[0]);
  }
});

Deno.test("what the model does not describe is warned of, and nothing else", () => {
  const source = (name, rate) => `species.${name}.source=[{rate=${rate},temperature=0.01}]`;
  const friction = 'collisions=[{species=["electrons","ions"],frequency=100}]';
  const warnings = [
    [undefined],
    [/thermal speed of 4.1 c.*non-relativistic/, "species.electrons.maxwellian.temperature=17"],
    [undefined, "species.electrons.maxwellian.temperature=17", "fields.model=ampere"],
    [
      /thermal speed/,
      "species.electrons.maxwellian.temperature=17",
      "fields.model=ampere",
      "units.density=1e19",
    ],
    [/a drift of 0.9 c/, "species.ions.maxwellian.velocity=[0,0.9]", "fields.B=[0,0,0.1]"],
    [
      /density 1e\+?18, which looks like SI/,
      "species.electrons.maxwellian.density=1e18",
      "time.end=1e-9",
    ],
    [/net charge/, source("ions", 1)],
    [undefined, source("ions", 1), source("electrons", 2)],
    [/a curl/, "domain={length=[1,1],cells=[4,4]}", "fields.model=ampere", "applied.B=[0,0,1]"],
    [undefined, friction],
    [/collisions a step between species.*set time.step/, friction, "applied.E=[1e-3,0,0]"],
  ];
  for (const [expected, ...set] of warnings) {
    const given = setUp(...set).warnings;
    if (expected) assert.match(given[0] ?? "", expected);
    else assert.deepEqual(given, []);
  }
});

Deno.test("check gives each species' lengths and beta", () => {
  const setup = setUp("applied.B=[0,0,0.3]", "fields.B=[0,0,0.2]", "fields.frequency_ratio=2");
  const expected = [[0.05, 0.1, 0.5, 0.08], [Math.sqrt(0.005), 1, Math.sqrt(12.5), 0.16]];
  setup.lengths.forEach((lengths, s) =>
    Object.values(lengths).forEach((value, i) =>
      assert(Math.abs(value / expected[s][i] - 1) < 1e-12)
    )
  );
  assert.match(
    formatSetup(setup, []),
    /Debye length 0.05 \(0.1 cells\), gyroradius 0.1 \(0.2 cells\)/,
  );
});

Deno.test("a resolved case with all the physics is a case, and a resume holds it to each key", () => {
  const data = { ...everything([5], {}), constants: { a: 1 }, units: { density: 1e19 } };
  const resolve = (...set) =>
    prepare(buildCase(data, { set: ['applied.E.1="0.1*a*t"', ...set] })).case;
  const stored = resolve();
  assert.deepEqual(buildCase(JSON.parse(JSON.stringify(stored))), stored);
  checkResumable(stored, resolve(), "store");
  for (
    const set of [
      "constants.a=2",
      "collisions.1.frequency=4",
      "units.density=1e18",
      "domain.origin=[1]",
      "species.0.source.rate=1",
    ]
  ) {
    const key = set.split(/[.=]/)[0];
    assert.throws(
      () => checkResumable(stored, resolve(set), "store"),
      { message: new RegExp(key) },
      set,
    );
  }
});
