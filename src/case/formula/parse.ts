// From the text of a formula to its syntax tree.
import jsep from "jsep";
import { InputError } from "../../errors.ts";
import { LIMITS } from "../limits.ts";

/** Stands before a bracket, which jsep would otherwise drop: (-x)^2 is not -x^2. */
export const BRACKET = "$";

export const GRAMMAR = "use numbers, names, + - * / ^, comparisons, brackets and functions " +
  "such as sin(x) or if(x > 0, a, b)";

/** What to type in place of the signs that come along with text from a paper. */
const RETYPED = new Map(
  Object.entries({ "−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "²": "^2" }),
);

/** No-break, thin and other spaces look like the plain one, so they are read as it. */
export function withPlainSpaces(text: string): string {
  return text.replace(/\p{Zs}/gu, " ");
}

export function parse(typed: string): jsep.Expression {
  const text = withPlainSpaces(typed);
  if (text.trim() === "") throw new InputError("it is empty");
  if (text.length > LIMITS.formulaLength) {
    throw new InputError(
      `it has more than ${LIMITS.formulaLength} characters; move parts of it to [constants]`,
    );
  }
  checkCharacters(text);
  checkNesting(text);
  // jsep would read max(1 2) as max(1, 2).
  if (/[\p{L}\d_.)]\s+[\p{L}\d_.]|\)\s*[\p{L}\d_.(]/u.test(text)) {
    throw new InputError(`a * is missing between two terms; ${GRAMMAR}`);
  }
  try {
    // The text as typed is parsed first, so that a syntax error counts the user's characters.
    jsep(text);
    return jsep(
      text.replaceAll("^", "**").replace(/(?<=(?:^|[-+*/,(<>=!&|])\s*)\(/g, `${BRACKET}(`),
    );
  } catch (error) {
    const { message } = error as Error;
    const cause = message.startsWith("Variable names cannot start") ? "a * is missing" : message;
    throw new InputError(`${cause[0].toLowerCase()}${cause.slice(1)}; ${GRAMMAR}`);
  }
}

function checkCharacters(text: string): void {
  const foreign = /[^\p{L}\d_.,+\-*/^()<>=!&| \t\r\n]/u.exec(text);
  if (foreign) {
    const [character] = foreign;
    const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
    throw new InputError(
      /[\p{C}\p{Z}\p{M}]/u.test(character)
        ? `it has the invisible character U+${code} at place ${foreign.index + 1}; retype it`
        : `${JSON.stringify(character)} has no meaning; ` +
          (RETYPED.has(character) ? `type ${RETYPED.get(character)}` : GRAMMAR),
    );
  }
  const odd = text.match(/[<>=&|]+|!=+/g)?.find((sign) => !/^(?:[<>]=?|[=!]=|&&|\|\|)$/.test(sign));
  if (odd) throw new InputError(`${odd} has no meaning; the tests are < <= > >= == != && || and !`);
}

function checkNesting(text: string): void {
  let depth = 0;
  for (const character of text) {
    depth += Number(character === "(") - Number(character === ")");
    if (depth > LIMITS.formulaNesting) {
      throw new InputError(`its brackets nest more than ${LIMITS.formulaNesting} deep`);
    }
  }
}

/** The words of a formula that may name a constant. */
export function namesIn(text: string): string[] {
  return text.match(/(?<![\p{L}\d_.])\p{L}[\p{L}\d_]*/gu) ?? [];
}
