import { parseXml, XmlElement } from "@rgrove/parse-xml";

export type { XmlElement };

/** The root element, or undefined for bytes that are not whole XML. */
export function readXml(bytes: Uint8Array): XmlElement | undefined {
  try {
    return parseXml(new TextDecoder().decode(bytes)).root ?? undefined;
  } catch {
    return undefined;
  }
}

/** The elements of this name, at any depth. */
export function elements(root: XmlElement | undefined, name: string): XmlElement[] {
  return (root?.children ?? []).filter((child) => child instanceof XmlElement)
    .flatMap((child) => child.name === name ? [child] : elements(child, name));
}

/** The text of the first element of this name; empty if there is none. */
export function textOf(root: XmlElement | undefined, name: string): string {
  return elements(root, name)[0]?.text ?? "";
}

export function escapeXml(text: string): string {
  return text.replace(/[&<>]/g, (mark) => ({ "&": "&amp;", "<": "&lt;" })[mark] ?? "&gt;");
}
