// Vega draws only plain text. So italics, subscripts and superscripts travel through it as
// private-use characters, which become <tspan> elements in the finished SVG.

const [ROMAN, ITALIC, SUBSCRIPT, SUPERSCRIPT] = ["\uE000", "\uE001", "\uE002", "\uE003"];
const MARKS = /[\uE000-\uE003]/g;
const LONGEST_NAME = 60;

export const italic = (text: string): string => ITALIC + text + ROMAN;
export const subscript = (text: string): string => SUBSCRIPT + text + ROMAN;
export const superscript = (text: string): string => SUPERSCRIPT + text + ROMAN;

/** A symbol in italics; what follows an underscore is its subscript. */
export function symbol(name: string): string {
  const [letter, index] = name.split("_");
  return italic(letter) + (index ? subscript(index) : "");
}

/** A user's text, without markup and without the characters that XML cannot hold. */
export function literal(text: string): string {
  const characters = [...text.replace(/[\p{Cc}\p{Co}\p{Cs}\uFFFE\uFFFF]/gu, "\uFFFD")];
  return characters.length > LONGEST_NAME
    ? `…${characters.slice(1 - LONGEST_NAME).join("")}`
    : characters.join("");
}

/** A number to `digits` significant digits, with a true minus sign. */
export function numeral(value: number, digits = 6): string {
  return String(Number(value.toPrecision(digits))).replaceAll("-", "−");
}

/** An estimate that suits DejaVu Sans. */
export function textWidth(text: string, fontSize: number): number {
  const plain = text.replace(MARKS, "");
  const narrow = plain.match(/[ijlrtf.,:;()| ]/g)?.length ?? 0;
  return (0.66 * plain.length - 0.31 * narrow) * fontSize;
}

/** Turns the markup in each <text> of an SVG into <tspan> elements. */
export function expandMarkup(svg: string): string {
  return svg.replace(/(<text [^>]*>)([^<]*)/g, (whole, tag: string, content: string) => {
    if (content.search(MARKS) < 0) return whole;
    const size = Number(/font-size="([\d.]+)/.exec(tag)?.[1]);
    let baseline = 0;
    const spans = (ROMAN + content).match(/[\uE000-\uE003][^\uE000-\uE003]+/g)!.map((run) => {
      const shift = size * (run[0] === SUBSCRIPT ? 0.25 : run[0] === SUPERSCRIPT ? -0.375 : 0);
      const attributes = (shift === baseline ? "" : ` dy="${shift - baseline}"`) +
        (shift === 0 ? "" : ` font-size="${0.75 * size}px"`) +
        (run[0] === ITALIC ? ' font-style="italic"' : "");
      baseline = shift;
      return `<tspan${attributes}>${run.slice(1)}</tspan>`;
    });
    return tag + spans.join("");
  });
}
