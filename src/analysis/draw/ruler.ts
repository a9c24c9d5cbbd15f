import { type Axis, extent, type Range } from "./figure.ts";
import { numeral, superscript } from "./markup.ts";

/** An axis with its range and ticks chosen. */
export interface Ruler {
  title: string;
  range: Range;
  /** Where a value lies: 0 at the start of the axis and 1 at its end. */
  place(value: number): number;
  ticks: { place: number; label: string }[];
}

/** Values further below the largest are round-off even in a squared quantity. */
const MOST_DECADES = 32;

/** Near the end of the range of a float, ticks could not be told apart. */
const VANISHING = 1e-290;

/** `margin` is the share of a range taken from the data that is added at each end. */
export function makeRuler(axis: Axis, data: ArrayLike<number>[], margin: number): Ruler {
  return axis.log ? logRuler(axis, data, margin) : linearRuler(axis, data, margin);
}

function widen([low, high]: Range, margin: number): Range {
  return [low - margin * (high - low), high + margin * (high - low)];
}

function multiples(step: number, [low, high]: Range): number[] {
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, i) => (first + i) * step);
}

function roundStep(span: number): number {
  const unit = 10 ** Math.floor(Math.log10(span / 8));
  return unit * [1, 2, 5, 10].find((factor) => factor * unit >= span / 8)!;
}

const powerOfTen = (exponent: number): string => `10${superscript(numeral(exponent))}`;

function linearRuler(axis: Axis, data: ArrayLike<number>[], margin: number): Ruler {
  let [low, high] = axis.range ?? widen(extent(data), margin);
  if (!(high >= low)) [low, high] = [0, 0];
  if (high - low <= Math.max(1e-13 * Math.abs(high), VANISHING)) {
    const half = Math.abs(high) > 1e10 * VANISHING ? Math.abs(high) / 10 : 1;
    [low, high] = [low - half, high + half];
  }
  const step = roundStep(high - low);
  const values = multiples(step, [low, high]);

  // Small changes of a large value are labelled from an offset, and long numerals lose a factor.
  const coarse = 10 ** Math.ceil(Math.log10(high - low));
  const offset = Math.abs(high) > 2e3 * (high - low) ? coarse * Math.round(high / coarse) : 0;
  const magnitude = Math.floor(Math.log10(Math.max(high - offset, offset - low)));
  const exponent = magnitude < -2 || magnitude > 3 ? magnitude : 0;
  const decimals = Math.max(0, exponent - Math.floor(Math.log10(step) + 1e-9));
  const place = (value: number): number => (value - low) / (high - low);
  return {
    title: axis.label +
      (offset === 0 ? "" : ` ${offset > 0 ? "−" : "+"} ${numeral(Math.abs(offset), 14)}`) +
      (exponent === 0 ? "" : ` (×${powerOfTen(exponent)})`),
    range: [low, high],
    place,
    ticks: values.map((value) => ({
      place: place(value),
      label: (Math.round((value - offset) / step) * step / 10 ** exponent)
        .toFixed(decimals).replace("-", "−"),
    })),
  };
}

function logRuler(axis: Axis, data: ArrayLike<number>[], margin: number): Ruler {
  let [low, high] = (axis.range ?? extent(data, VANISHING)).map(Math.log10);
  if (!(high >= low)) [low, high] = [-17, -15];
  low = Math.max(low, high - MOST_DECADES);
  if (high - low < 1) [low, high] = [(low + high - 1) / 2, (low + high + 1) / 2];
  if (!axis.range) [low, high] = widen([low, high], margin);

  const place = (value: number): number => (Math.log10(value) - low) / (high - low);
  const decades = multiples(Math.ceil((high - low) / 7), [low, high]);
  const name = (digit: number, power: number): string =>
    low > -3 && high < 3
      ? numeral(digit * 10 ** power)
      : (digit === 1 ? "" : `${digit}×`) + powerOfTen(power);
  const ticks = decades.map((power) => ({ place: place(10 ** power), label: name(1, power) }));
  if (high - low < 5) {
    for (let power = Math.floor(low); power < high; power++) {
      for (let digit = 2; digit < 10; digit++) {
        const named = high - low < 2 && (digit === 2 || digit === 5);
        const label = named ? name(digit, power) : "";
        ticks.push({ place: place(digit * 10 ** power), label });
      }
    }
  }
  return {
    title: axis.label,
    range: [10 ** low, 10 ** high],
    place,
    ticks: ticks.filter((tick) => tick.place > -1e-9 && tick.place < 1 + 1e-9),
  };
}
