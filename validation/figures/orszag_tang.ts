import { boxSide } from "../../src/analysis/box.ts";
import type { Curve, Panel } from "../../src/analysis/draw/figure.ts";
import { interpolate, stencil } from "../../src/analysis/draw/interpolate.ts";
import { italic, numeral, superscript } from "../../src/analysis/draw/markup.ts";
import { commonScale } from "../../src/analysis/panels/compare.ts";
import { mapPanels } from "../../src/analysis/panels/fields.ts";
import { historyPanels } from "../../src/analysis/panels/histories.ts";
import { readSeries } from "../../src/analysis/quantities.ts";
import type { Store } from "../../src/store/types.ts";
import { type Figures, readReference, REFERENCE_KEY, type Run } from "./parts.ts";

const TIMES = [1, 2, 3, 4];
const REFERENCE_TIMES = [2, 4];

/** The reference has 32 x 32 points, y fastest; profiles follow this row, the ninth. */
const REFERENCE_SIDE = 32;
const REFERENCE_ROW = 8;

/** Quantities, with their headings in the reference. */
const COMPARED = {
  density: "ion_density",
  pressure: "ion_pressure",
  current_z: "ion_Jz",
  B_x: "B1",
  B_y: "B2",
  B_z: "B3",
};

export async function orszagTangFigures(run: Run): Promise<Figures> {
  const store = await run("orszag-tang", "orszag-tang", ["time.end=4", "output.every=0.5"]);
  const species = store.attributes.case.species.find(({ charge }) => charge > 0)!.name;
  const ionMaps = (name: string): Promise<Panel[]> =>
    mapPanels(store, { quantity: [name], species, time: TIMES });
  const magnetic = await mapPanels(store, {
    quantity: ["magnetic_energy"],
    time: [...store.times],
    fieldLines: true,
  });
  const scale = commonScale(magnetic.map(({ map }) => map!));
  const errors = await historyPanels(store, { quantity: ["energy_error"] });
  const [density, current] = [await ionMaps("density"), await ionMaps("current_z")];
  return {
    summary: { panels: [density, current, magnetic].map((maps) => maps[maps.length - 1]) },
    energies: { panels: [await energyPanel(store), ...errors] },
    density: { panels: density },
    current: { panels: current },
    magnetic: { panels: magnetic.map((panel) => ({ ...panel, map: { ...panel.map!, ...scale } })) },
    profiles: { panels: await comparedProfiles(store, species) },
  };
}

async function energyPanel(store: Store): Promise<Panel> {
  const reference = await readReference("orszag-tang");
  const area = boxSide(store, "x").length * boxSide(store, "y").length;
  const electric = reference.time.map((_, i) =>
    reference.electric_x[i] + reference.electric_y[i] + reference.electric_z[i]
  );
  const energies = [
    { name: "electric", species: undefined, expected: electric },
    { name: "magnetic", species: undefined, expected: reference.magnetic },
    ...store.attributes.case.species.map(({ name, charge }) => ({
      name: "kinetic",
      species: name,
      expected: charge > 0 ? reference.kinetic_ion : reference.kinetic_electron,
    })),
  ];
  const x = await readSeries(store, "time");
  const curves: Curve[] = [];
  for (const [colour, { name, species, expected }] of energies.entries()) {
    const y = (await readSeries(store, name, species)).map((energy) => energy / area);
    curves.push({ x, y, colour, label: species ?? name }, {
      x: reference.time,
      y: expected.map((energy) => energy / area),
      colour,
      style: "dashed",
      overlaid: true,
    });
  }
  return {
    x: { label: italic("t") },
    y: { label: `energy / ${italic("L")}${superscript("2")}`, log: true, range: [1e-4, 10] },
    curves: [...curves, REFERENCE_KEY],
  };
}

async function comparedProfiles(store: Store, species: string): Promise<Panel[]> {
  const tables = await Promise.all(REFERENCE_TIMES.map((t) => readReference(`orszag-tang-t${t}`)));
  const row = (column: number[]): number[] =>
    column.filter((_, i) => i % REFERENCE_SIDE === REFERENCE_ROW);
  const height = tables[0].y[REFERENCE_ROW];
  const x = Array.from({ length: 201 }, (_, i) => i / 200 * boxSide(store, "x").length);
  const panels: Panel[] = [];
  for (const [name, heading] of Object.entries(COMPARED)) {
    const maps = await mapPanels(store, { quantity: [name], species, time: REFERENCE_TIMES });
    const curves = maps.flatMap(({ map }, colour): Curve[] => [{
      x,
      y: x.map((at) => interpolate(map!, stencil(map!.x, true, at), stencil(map!.y, true, height))),
      colour,
      label: `${italic("t")} = ${REFERENCE_TIMES[colour]}`,
    }, { x: row(tables[colour].x), y: row(tables[colour][heading]), style: "points" }]);
    panels.push({
      x: maps[0].x,
      y: { label: (heading.startsWith("ion") ? "ion " : "") + maps[0].map!.label },
      curves: panels.length === 0 ? [...curves, { ...REFERENCE_KEY, style: "points" }] : curves,
      title: `${italic("y")} = ${numeral(height, 3)}`,
    });
  }
  return panels;
}
