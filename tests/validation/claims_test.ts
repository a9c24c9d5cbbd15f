// The checks of `deno task validate`, cut down in size.
import assert from "node:assert/strict";
import { type Check, runCheck } from "../../validation/check.ts";
import * as exact from "../../validation/checks/exact_solutions.ts";
import * as other from "../../validation/checks/other_plasmas.ts";
import * as paper from "../../validation/checks/paper_scheme.ts";
import * as shipped from "../../validation/checks/shipped_cases.ts";

const LINE = ["domain.velocity_dimensions=1", "domain.cells=[100]", "time.cfl=0.04"];

const CHECKS: Record<string, Check> = {
  ...exact.CHECKS,
  "Landau damping": (simulate) => shipped.landau(simulate, 0.3),
  "strong Landau damping": (simulate) => shipped.strongLandau(simulate, ["domain.cells=[32]"]),
  "bump-on-tail": (simulate) => shipped.bumpOnTail(simulate, ["time.end=46", "domain.cells=[16]"]),
  "Weibel saturation": (simulate) => shipped.saturation(simulate, "weibel", ["time.end=100"]),
  "Orszag-Tang": (simulate) => shipped.vortex(simulate, 2),
  "anisotropic plasma": (simulate) => other.anisotropic(simulate, 120),
  "cold plasma": (simulate) => other.cold(simulate, 0, 20),
  "drifting plasma": other.CHECKS.drifting,
  "the paper's Landau damping": (simulate) => paper.paperLandau(simulate, 0.4, LINE),
  "the paper's Weibel": (simulate) =>
    paper.paperWeibel(simulate, 30, ["domain.cells=[200]", "method.order=16", "time.cfl=0.15"]),
  "the paper's two-stream": (simulate) =>
    paper.paperTwoStream(simulate, 5, 0.004, ["method.order=16"]),
  "the paper's Orszag-Tang": (simulate) => paper.paperVortex(simulate, 2, 44, 8, { 2: 0.05 }),
  "Scheme I": (simulate) => paper.schemeOne(simulate, 10),
};

for (const [name, check] of Object.entries(CHECKS)) {
  Deno.test(`${name} meets its claims`, async () => {
    const { claims } = await runCheck(check);
    assert.deepEqual(claims.filter(({ holds }) => !holds), []);
  });
}
