// The checks of `deno task validate`, cut down in size but not in tolerance.
import assert from "node:assert/strict";
import { EXACT_CHECKS } from "../../validation/exact_solutions.ts";
import { anisotropic, PLASMA_CHECKS } from "../../validation/other_plasmas.ts";
import * as paper from "../../validation/paper_scheme.ts";
import * as shipped from "../../validation/shipped_cases.ts";

const LINE = ["domain.velocity_dimensions=1", "domain.cells=[100]", "time.cfl=0.04"];

const CHECKS = {
  ...EXACT_CHECKS,
  "Landau damping": () => shipped.landau(0.3),
  "strong Landau damping": () => shipped.strongLandau(["domain.cells=[32]"]),
  "bump-on-tail": () => shipped.bumpOnTail(["time.end=46", "domain.cells=[16]"]),
  "Weibel saturation": () => shipped.saturation("weibel", ["time.end=100", "method.order=40"]),
  "Orszag-Tang": () => shipped.vortex(2, ["method.order=10"]),
  "anisotropic plasma": () => anisotropic(120),
  "cold plasma": PLASMA_CHECKS.cold,
  "drifting plasma": PLASMA_CHECKS.drifting,
  "the paper's Landau damping": () => paper.paperLandau(0.4, LINE),
  "the paper's Weibel": () =>
    paper.paperWeibel(30, ["domain.cells=[200]", "method.order=16", "time.cfl=0.15"]),
  "the paper's two-stream": () => paper.paperTwoStream(5, ["method.order=16"]),
  "the paper's Orszag-Tang": () => paper.paperVortex(2, 44, 8),
  "Scheme I": () => paper.schemeOne(10),
};

for (const [name, check] of Object.entries(CHECKS)) {
  Deno.test(`${name} meets its claims`, async () => {
    const claims = await check();
    assert(claims.length > 0);
    assert.deepEqual(claims.filter(({ holds }) => !holds), []);
  });
}
