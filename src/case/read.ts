// From a path or a shipped name to parsed TOML.
import { parse, TomlError } from "smol-toml";
import { InputError } from "../errors.ts";
import { withPlainSpaces } from "./formula/parse.ts";
import { LIMITS } from "./limits.ts";
import { readShippedCase, shippedCaseNames } from "./shipped.ts";
import { didYouMean } from "./suggest.ts";

/** The data of a case file, not yet checked. A file hides a shipped case of the same name. */
export async function readCaseData(source: string): Promise<unknown> {
  const bytes = await readFile(source);
  if (bytes) return parseToml(decode(bytes, source), source);
  const names = shippedCaseNames();
  if (names.includes(source)) return parseToml(readShippedCase(source).text, source);
  throw new InputError(
    `${source}: there is no such file or shipped case` +
      (didYouMean(source.replace(/\.toml$/, ""), names) || '; "larmor cases" lists them'),
  );
}

/** Reads in pieces, so that a pipe works and a huge file is never held. */
async function readFile(path: string): Promise<Uint8Array | undefined> {
  try {
    using file = await Deno.open(path);
    if ((await file.stat()).isDirectory) return undefined;
    const bytes = new Uint8Array(LIMITS.fileBytes + 1);
    for (let size = 0; size < bytes.length;) {
      const count = await file.read(bytes.subarray(size));
      if (count === null) return bytes.subarray(0, size);
      size += count;
    }
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw new InputError(`${path}: the case cannot be read: ${(error as Error).message}`);
  }
  throw new InputError(
    `${path}: a case file may have at most ${
      LIMITS.fileBytes / 2 ** 20
    } MiB; is this the right file?`,
  );
}

function decode(bytes: Uint8Array, path: string): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
  if (text.includes("\0")) {
    throw new InputError(`${path}: this is not UTF-8 or UTF-16 text; save the case as UTF-8`);
  }
  // Bytes of a legacy code page do no harm in a comment; elsewhere their meaning is a guess.
  const line = text.split("\n").findIndex((line) =>
    line.replace(/("(?:\\.|[^"\\])*"|'[^']*')|#.*/g, "$1").includes("\uFFFD")
  );
  if (line >= 0) {
    throw new InputError(`${path}:${line + 1}: this line is not UTF-8; save the case as UTF-8`);
  }
  return text.replace(/^\uFEFF+/, "");
}

/** By the byte-order mark, or else by the zero byte of a first character in ASCII. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return "utf-8";
}

const STRING_OR_COMMENT =
  /("""(?:\\[^]|[^\\])*?"{3,5}|'''[^]*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)/;

/** TOML knows only the plain space. What stands in quotes is left as it was typed. */
export function withPlainSpacesBetweenValues(toml: string): string {
  if (withPlainSpaces(toml) === toml) return toml;
  return toml.split(STRING_OR_COMMENT)
    .map((part, index) => index % 2 === 0 ? withPlainSpaces(part) : part).join("");
}

function parseToml(typed: string, path: string): unknown {
  const text = withPlainSpacesBetweenValues(typed);
  try {
    return parse(text, { maxDepth: LIMITS.tomlNesting });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split("\n")[0].replace("Invalid TOML document: ", "");
    const line = text.split("\n")[error.line - 1] ?? "";
    const start = Math.max(0, error.column - 60);
    throw new InputError(
      `${path}:${error.line}:${error.column}: not valid TOML: ${cause}${hint(line)}\n` +
        `  ${line.slice(start, start + 100)}`,
    );
  }
}

/** The mend for the slips that people make most. */
function hint(line: string): string {
  const bare = line.replace(/"[^"]*"|'[^']*'|#.*/g, "");
  if (/[“”‘’]/.test(bare)) return '; use straight quotes, "';
  const foreign = /[^\t -~]/u.exec(bare)?.[0].codePointAt(0);
  if (foreign) {
    return `; retype the character U+${foreign.toString(16).toUpperCase().padStart(4, "0")}`;
  }
  if (/=\s*-?\d+,\d+\s*$/.test(bare)) return "; the decimal mark is a point";
  if (/=.*(?:(?<!\d)\.\d|\d\.(?!\d))/.test(bare)) return "; a point needs a digit on both sides";
  if (/=\s*(?:True|False|TRUE|FALSE)\s*$/.test(bare)) return "; write true or false in lower case";
  if (/=.*(?:[*/^(]|\b(?!true|false)[a-z])/i.test(bare)) return "; put text and formulas in quotes";
  return "";
}
