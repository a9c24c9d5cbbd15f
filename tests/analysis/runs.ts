// Small real runs whose initial states are known formulas, and a web server for their stores.
import assert from "node:assert/strict";
import { buildCase } from "../../src/case/load.ts";
import { runCase } from "../../src/run/local.ts";
import { openStore } from "../../src/store/reader.ts";

/** Landau damping at k = 0.5, in 101 frames. */
export const LANDAU = {
  constants: { k: 0.5 },
  domain: { length: ["2*pi/k"], cells: [32], velocity_dimensions: 1 },
  species: [{
    name: "electrons",
    charge: -1,
    mass: 1,
    maxwellian: [{ density: "1 + 1e-4*cos(k*x)", velocity: [0], temperature: 1 }],
  }],
  fields: { model: "ampere" },
  method: { order: 80 },
  time: { end: 20, step: 0.02 },
  output: { every: 0.2, marginals: ["v_x"], velocity_points: 48, coefficients: true },
};

/** Two species in a sheared field, on a grid with no two sides alike. */
export function magnetised(cells, names = ["ions", "electrons"]) {
  const along = cells.length === 3 ? "(2 + sin(z))" : "2";
  return {
    domain: { length: cells.map(() => "2*pi"), cells, velocity_dimensions: 3 },
    species: names.map((name, s) => ({
      name,
      charge: s === 0 ? 1 : -1,
      mass: s === 0 ? 4 : 1,
      maxwellian: [{
        density: `${along} + 0.2*cos(x) + 0.1*sin(2*y)`,
        velocity: [0, 0, s === 0 ? "0.1*sin(x)" : 0],
        temperature: s === 0 ? 0.5 : 0.25,
      }],
    })),
    fields: { B: ["-0.2*sin(y)", "0.2*sin(x)", 0] },
    method: { order: 4 },
    time: { end: 0.4 },
    output: { every: 0.2 },
  };
}

export function near(value, expected, tolerance = 1e-12) {
  assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not ${expected}`);
}

/** A folder that is removed when the process ends. */
export function scratch() {
  const folder = Deno.makeTempDirSync({ prefix: "larmor-analysis-" });
  addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
  return folder;
}

export async function run(data, out, { name = "test", set = [], ...options } = {}) {
  await runCase(buildCase(data, { name, set }), { out, threads: 1, ...options });
  return openStore(out);
}

/** Serves a folder on loopback, and counts the bytes that it sends. */
export function serve(folder) {
  const sent = { bytes: 0 };
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const path = folder + decodeURIComponent(new URL(request.url).pathname);
    const body = await Deno.readFile(path).catch(() => undefined);
    sent.bytes += body?.length ?? 0;
    return new Response(body, { status: body ? 200 : 404 });
  });
  return {
    address: `http://127.0.0.1:${server.addr.port}`,
    sent,
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
}
