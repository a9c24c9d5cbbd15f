import { type ColourMap, type Curve, extent, type Panel } from "../draw/figure.ts";
import { caption } from "./labels.ts";

export interface Named {
  name: string;
  panels: Panel[];
}

/**
 * Overlays the second run's curves on the first's, and sets maps side by side on one colour scale.
 * A panel that only one run has is shown by itself.
 */
export function comparePanels(first: Named, second: Named): Panel[] {
  const subject = (panel: Panel): string => panel.x.label + panel.y.label + panel.map?.label;
  const ofRun = ({ name }: Named, panel: Panel): Panel => ({
    ...panel,
    title: caption(name, panel.title),
  });
  const unpaired = [...second.panels];
  const panels = first.panels.flatMap((panel) => {
    const at = unpaired.findIndex((other) => subject(other) === subject(panel));
    if (at < 0) return [ofRun(first, panel)];
    const [other] = unpaired.splice(at, 1);
    if (!panel.map || !other.map) return [overlay(panel, other, [first.name, second.name])];
    const scale = commonScale([panel.map, other.map]);
    return [
      ofRun(first, { ...panel, map: { ...panel.map, ...scale } }),
      ofRun(second, { ...other, map: { ...other.map, ...scale } }),
    ];
  });
  return [...panels, ...unpaired.map((panel) => ofRun(second, panel))];
}

export function commonScale(maps: ColourMap[]): Pick<ColourMap, "range" | "signed"> {
  return {
    range: extent(maps.map((map) => map.range ?? map.values)),
    signed: maps.some((map) => map.signed),
  };
}

function overlay(panel: Panel, other: Panel, names: [string, string]): Panel {
  const [own, others] = [panel.curves ?? [], other.curves ?? []];
  const [x, y] = (["x", "y"] as const).map((axis) => {
    const [mine, theirs] = [panel[axis].range, other[axis].range];
    return { ...panel[axis], range: mine && theirs && extent([mine, theirs]) };
  });
  // The nearest frames of two runs may lie at different times, which the legend must then say.
  const alike = panel.title === other.title;
  const labels = names.map((name, i) => caption(name, !alike && [panel, other][i].title));
  const title = alike ? panel.title : undefined;

  if (own.length === 1 && others.length === 1 && own[0].label === others[0].label) {
    const curves: Curve[] = [
      { ...own[0], colour: 0, label: caption(own[0].label, labels[0]) },
      { ...others[0], colour: 1, label: caption(others[0].label, labels[1]), style: "dashed" },
    ];
    return { title, x, y, curves };
  }
  const overlaid = others.map((curve): Curve => ({
    ...curve,
    label: own.some(({ label }) => label === curve.label) ? undefined : curve.label,
    style: "dashed",
    overlaid: true,
  }));
  const keys: Curve[] = [
    { x: [], y: [], label: labels[0] },
    { x: [], y: [], label: labels[1], style: "dashed" },
  ];
  return { title, x, y, curves: [...own, ...overlaid, ...keys] };
}
