/** Three digits are enough for a default, and read well in a summary. */
export function rounded(value: number): number {
  return Number(value.toPrecision(3));
}

/** To a multiple of the largest power of ten that is at most `precision`. */
export function roundedTo(value: number, precision: number): number {
  const grain = 10 ** Math.floor(Math.log10(precision));
  return Number((Math.round(value / grain) * grain).toPrecision(12)) + 0;
}
