/** An SVG's text is drawn in the bundled font, since Lambda has no other and a laptop's would give other pixels. */
import sax from "sax";
import sharp from "sharp";
import { FONT_SETTINGS } from "../../text/fontconfig.ts";

const TEXT = /<(?:\w+:)?text[\s>]/;

let fontIsSet: Promise<void> | undefined;

/** Has fontconfig read our settings, and takes them out of the environment again, which child processes inherit. */
async function setFont(): Promise<void> {
  const before = Object.keys(FONT_SETTINGS).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, FONT_SETTINGS);
  try {
    const letter = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><text y="9">a</text></svg>';
    await sharp(Buffer.from(letter)).raw().toBuffer();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

/** Each character once. librsvg is the judge of whether the file is well formed. */
function charactersIn(svg: string): string[] {
  const parser = sax.parser(true);
  const characters = new Set<string>();
  const open: string[] = [];
  parser.onerror = () => void parser.resume();
  parser.onopentag = ({ name }) => void open.push(name.replace(/^.*:/, ""));
  parser.onclosetag = () => void open.pop();
  parser.ontext = parser.oncdata = (text) => {
    if (["text", "tspan", "a"].includes(open.at(-1) ?? "")) for (const one of text) characters.add(one);
  };
  parser.write(svg);
  return [...characters];
}

/** Readies the font if the SVG has text. Gives a warning for the letters that it lacks. */
export async function prepareText(svg: string): Promise<string[]> {
  if (!TEXT.test(svg)) return [];
  fontIsSet ??= setFont();
  await fontIsSet;
  const characters = charactersIn(svg).filter((character) => character > "~");
  if (characters.length === 0) return [];
  const [{ bundledFont }, { hasLetter, nameLetters }] = await Promise.all([
    import("../../text/font.ts"),
    import("../../text/letters.ts"),
  ]);
  const font = await bundledFont();
  const lacking = characters.filter((character) => !hasLetter(font, character));
  if (lacking.length === 0) return [];
  return [`The SVG's text has ${nameLetters(lacking)}, which the bundled font lacks. Convert its text to outlines.`];
}
