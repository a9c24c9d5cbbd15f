import assert from "node:assert/strict";
import { buildCase, loadCase } from "../../src/case/load.ts";
import { InputError } from "../../src/errors.ts";
import { prepare } from "../../src/setup/prepare.ts";

const setUp = async (name, ...set) => prepare(await loadCase(name, { set }));
const PROFILE = "species.0.maxwellian.0";

const REFUSALS = [
  [["landau", "constants.amplitude=1.5"], /maxwellian\.0\.density is -[\d.]+ at x = .*positive/],
  [["landau", `${PROFILE}.density="0*x"`], /has no particles anywhere/],
  [["landau", `${PROFILE}.temperature="cos(k*x)"`], /temperature is -[\d.]+ at x/],
  [["landau", `${PROFILE}.velocity=["sqrt(1 - x)"]`], /velocity is NaN at x/],
  [["weibel", 'fields.B=[0, 0, "exp(40*x)"]'], /fields\.B is .* finite/],
  [["landau", "time.step=0.3"], /time\.step = 0\.3 is unstable: streaming of electrons/],
  [["weibel", "time.step=0.4", "method.order=3"], /unstable: the speed of light.*"implicit"/],
  [["landau", "time.step=3", "constants.k=1e-3"], /unstable: the plasma frequency/],
  [
    [
      "weibel",
      "time.step=0.05",
      "fields.B=[0, 0, 100]",
      "species.0.basis_temperature=[0.03, 0.03]",
    ],
    /unstable: the cyclotron frequency/,
  ],
  [["landau", "method.basis=local", "method.order=5"], /order is 5.*from order 6/],
  [["weibel", "method.basis=uniform", "method.order=129"], /at most 128 in a uniform basis/],
  [["landau", "time.end=1e14", "output.every=1e13"], /takes .* steps/],
];

for (const [settings, pattern] of REFUSALS) {
  Deno.test(`refuses ${settings.join(" ")}`, async () => {
    await assert.rejects(setUp(...settings), (error) => {
      assert(error instanceof InputError);
      assert.match(error.message, pattern);
      return true;
    });
  });
}

const WARNINGS = [
  [["orszag-tang", 'fields.B=["0.1*sin(x)", 0, 0]'], /div B/],
  [["landau", "fields.E=[0, 0, 0]"], /Gauss's law/],
  [
    ["two-stream", "method.basis=uniform", "method.order=10"],
    /order 10 leaves out \d+% .*"electrons"/,
  ],
  [["landau", `${PROFILE}.density="1 + 0.01*x"`], /does not join up/],
  [["landau", "constants.k=0.001", "time.step=1"], /resolves the plasma frequency poorly/],
  [["paper/orszag-tang", "time.cfl=0.9", "domain.cells=[32,32]"], /HLL in 2 dimensions/],
];

for (const [settings, pattern] of WARNINGS) {
  Deno.test(`warns of ${settings.join(" ")}`, async () => {
    assert.match((await setUp(...settings)).warnings.join("\n"), pattern);
  });
}

for (
  const name of [
    "landau",
    "two-stream",
    "weibel",
    "bump-on-tail",
    "orszag-tang-classic",
    "reconnection",
  ]
) {
  Deno.test(`${name} starts without a warning, and its resolved case resolves to itself`, async () => {
    const setup = await setUp(name);
    assert.deepEqual(setup.warnings, []);
    assert.deepEqual(prepare(buildCase(JSON.parse(JSON.stringify(setup.case)))).case, setup.case);
  });
}

Deno.test("the defaults follow the plasma's scales and not the end time", async () => {
  const plain = await setUp("landau");
  // Ten times the plasma frequency and a tenth of the thermal speed: the same problem, faster.
  const scaled = await setUp(
    "landau",
    "constants.k=50",
    `${PROFILE}.density="100*(1 + amplitude*cos(k*x))"`,
    `${PROFILE}.temperature=0.01`,
    "output.every=0.1",
  );
  const [before, after] = [plain, scaled].map((setup) => setup.case.species[0]);
  assert.equal(after.order, before.order);
  const ratios = [
    after.filter.rate / before.filter.rate,
    scaled.case.method.grid_damping / plain.case.method.grid_damping,
    plain.step / scaled.step,
    Math.sqrt(before.basis_temperature[0] / after.basis_temperature[0]),
  ];
  for (const ratio of ratios) assert(Math.abs(ratio - 10) < 0.01, `${ratios}`);
  const { method, species } = (await setUp("orszag-tang", "time.end=0.01")).case;
  const whole = (await setUp("orszag-tang")).case;
  assert.deepEqual([method, species], [whole.method, whole.species]);
  assert.deepEqual([method.convection, species[0].basis], ["polynomial", "auto"]);
});

Deno.test("a B without divergence gets no warning, however coarse the grid", async () => {
  for (const [m, n] of [[1, 3], [3, 2], [4, 1]]) {
    const field = `fields.B=["${n}*cos(${m}*x + ${n}*y)/9", "-${m}*cos(${m}*x + ${n}*y)/9", 0]`;
    assert.deepEqual((await setUp("orszag-tang", field, "domain.cells=[24,24]")).warnings, []);
  }
});
