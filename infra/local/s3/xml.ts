const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

export const escapeXml = (text: string): string =>
  text
    .replace(/[&<>"']/g, (character) => `&${Object.keys(ENTITIES).find((name) => ENTITIES[name] === character)};`)
    // A parser would read it as a line feed.
    .replaceAll("\r", "&#13;");

export const unescapeXml = (xml: string): string =>
  xml.replace(/&(#?)(\w+);/g, (entity, numeric: string, name: string) =>
    numeric ? String.fromCodePoint(Number(`0${name}`)) : (ENTITIES[name] ?? entity),
  );

/** One element for each value that is defined. */
export const elements = (values: Record<string, string | number | boolean | undefined>): string =>
  Object.entries(values)
    .map(([name, value]) => (value === undefined ? "" : `<${name}>${escapeXml(String(value))}</${name}>`))
    .join("");

/** The text of the first element of this name. */
export function textOf(xml: string, name: string): string | undefined {
  const text = new RegExp(`<${name}>([^<]*)<`).exec(xml)?.[1];
  return text && unescapeXml(text);
}

/** An answer with which S3 turns a request down. */
export class S3Refusal extends Error {
  readonly status: number;
  readonly headers: Record<string, string>;

  constructor(status: number, code: string, message: string, headers: Record<string, string> = {}) {
    super(message);
    this.name = code;
    this.status = status;
    this.headers = headers;
  }

  get xml(): string {
    return `<Error><Code>${this.name}</Code><Message>${escapeXml(this.message)}</Message></Error>`;
  }
}
