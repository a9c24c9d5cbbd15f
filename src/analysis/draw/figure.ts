// A figure as plain data. Its texts may hold the markup of `markup.ts`.

export type Range = [number, number];

export interface Axis {
  label: string;
  log?: boolean;
  /** Left out, it is taken from the data. */
  range?: Range;
}

export interface Curve {
  /** Curves without a label stay out of the legend. */
  label?: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** An index into the palette; left out, the curve is black. */
  colour?: number;
  style?: "solid" | "dashed" | "dotted" | "points";
  /** White, to show on a dark map. */
  light?: boolean;
  /** Whether a line has a dot at each of its points. */
  dots?: boolean;
  /** Darker and thinner, so that it shows on top of a curve of the same colour. */
  overlaid?: boolean;
}

/** Values on a rectangular grid, x fastest. */
export interface Surface {
  /** Rising coordinates of the samples. */
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  values: ArrayLike<number>;
  /** Along which axes the samples, then evenly spaced, wrap around. */
  periodic: [boolean, boolean];
}

export interface ColourMap extends Surface {
  label: string;
  /** Signed data get a diverging map that is centred on zero. */
  signed: boolean;
  /** Whether the values are decimal logarithms, as is `range`; the scale shows their powers. */
  log?: boolean;
  /** Whether each x is a column of its own, with nothing to interpolate between. */
  columns?: boolean;
  range?: Range;
}

export type Point = [number, number];

export interface Panel {
  title?: string;
  x: Axis;
  y: Axis;
  curves?: Curve[];
  map?: ColourMap;
  /** Drawn over the map, each with an arrow. */
  fieldLines?: Point[][];
  /** Whether a unit is equally long on both axes. */
  equalScales?: boolean;
}

export interface Figure {
  title?: string;
  panels: Panel[];
  columns?: number;
}

/** The least and the greatest of the finite values; [Infinity, -Infinity] if there is none. */
export function extent(lists: ArrayLike<number>[], above = -Infinity): Range {
  let [least, greatest] = [Infinity, -Infinity];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      if (!(list[i] > above && list[i] < Infinity)) continue;
      least = Math.min(least, list[i]);
      greatest = Math.max(greatest, list[i]);
    }
  }
  return [least, greatest];
}
