/** An SVG's size as browsers take it. libvips has 72 pixels to the inch, not 96, and crops a drawing that states no size. */
import type { Size } from "../../processors/steps.ts";

const PIXELS_PER = { in: 96, cm: 96 / 2.54, mm: 96 / 25.4, pt: 96 / 72, pc: 16 } as const;
const PHYSICAL_LENGTH = /(?<![\w#.-])(\d{0,20}\.?\d{1,20}(?:e[+-]?\d)?)(in|cm|mm|pt|pc)\b/gi;

/** libvips's density sets the pixels to an inch, and also enlarges the whole drawing by its ratio to 72. */
const DENSITY = 96;
const ENLARGEMENT = DENSITY / 72;

/** What a browser gives a drawing that has no size. */
const DEFAULT_SIZE: Size = { width: 300, height: 150 };

/** librsvg tells the size of the shapes but not their place. A rectangle that starts this far up and left fixes the place. */
const OFFSET = 3000;

/** Comments and declarations are matched too, so that a tag inside one is passed over. */
const MARKUP =
  /<!--.*?(?:-->|$)|<!ENTITY(?:"[^"]*"|'[^']*'|[^<>"'])*|<((?:[\w.-]+:)?)svg(?=[\s/>])((?:"[^"<]*"|'[^'<]*'|[^<>"'])*)>/gs;
const ATTRIBUTE = /(?<=\s)([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;

interface Root {
  readonly attributes: Readonly<Record<string, string | undefined>>;
  /** The file with other attributes on its root, and with a rectangle of these attributes in it. */
  with(changes: Record<string, string | undefined>, rectangle?: string): string;
}

function rootOf(text: string): Root | undefined {
  for (const { 0: tag, 1: prefix, 2: inside, index } of text.matchAll(MARKUP)) {
    if (inside === undefined) continue;
    const attributes = Object.fromEntries([...inside.matchAll(ATTRIBUTE)].map(([, name, a, b]) => [name, a ?? b]));
    return {
      attributes,
      with(changes, rectangle) {
        const written = Object.entries<string | undefined>({ ...attributes, ...changes }).map(([name, value]) =>
          value === undefined ? "" : ` ${name}="${value.replaceAll('"', "&quot;")}"`,
        );
        const content =
          (rectangle ? `<${prefix}rect ${rectangle}/>` : "") + (tag.endsWith("/>") ? `</${prefix}svg>` : "");
        return `${text.slice(0, index)}<${prefix}svg${written.join("")}>${content}${text.slice(index + tag.length)}`;
      },
    };
  }
  return undefined;
}

const inPixels = (value: string | undefined) =>
  value?.replace(PHYSICAL_LENGTH, (_, number: string, unit: string) => {
    return `${Number(number) * PIXELS_PER[unit.toLowerCase() as keyof typeof PIXELS_PER]}px`;
  });

/** A side's length, unless it depends on a page around the drawing. */
function statedSide({ attributes }: Root, side: keyof Size): string | undefined {
  const styled = new RegExp(`(?:^|;)\\s*${side}\\s*:([^;!]*)`).exec(attributes.style ?? "")?.[1];
  const length = (styled ?? attributes[side])?.trim();
  return length && !/%$|^auto$/.test(length) ? inPixels(length) : undefined;
}

/** A style sheet can size the root too, and only this outranks it. */
const sized = ({ attributes: { style = "" } }: Root, width: string, height: string) => ({
  style: `${style};width:${width} !important;height:${height} !important`,
});

export interface Layout {
  /** The file to read the header of. Its size there is right. */
  readonly measurable: string;
  /** The file to draw, with the density to draw it at. */
  drawable(size: Size): { text: string; density?: number };
}

/** @param measure gives the size that librsvg finds for a file, which for one with no size is that of its shapes */
export async function layoutOf(
  text: string,
  measure: (text: string, density: number) => Promise<Size>,
): Promise<Layout> {
  const root = rootOf(text);
  if (!root) return { measurable: text, drawable: () => ({ text }) };
  const { viewBox, width, height, style } = root.attributes;
  const stated = { width: statedSide(root, "width"), height: statedSide(root, "height") };
  const hasSize = viewBox !== undefined || (stated.width !== undefined && stated.height !== undefined);
  // An embedded drawing may have such lengths too.
  if (hasSize && text.search(PHYSICAL_LENGTH) < 0 && !text.includes("svg+xml")) {
    return { measurable: text, drawable: () => ({ text }) };
  }

  /** At least a browser's size, and more where shapes reach further. */
  async function withRoomForShapes(root: Root): Promise<string> {
    const box = `x="${-OFFSET}" y="${-OFFSET}" width="${OFFSET + DEFAULT_SIZE.width}" height="${OFFSET + DEFAULT_SIZE.height}"`;
    const shapes = await measure(root.with({}, `${box} style="fill:#000;stroke:none"`), DENSITY);
    const side = (name: keyof Size) => stated[name] ?? `${Math.round(shapes[name] / ENLARGEMENT) - OFFSET}`;
    const withUnit = (length: string) => (/\d$/.test(length) ? `${length}px` : length);
    return root.with(sized(root, withUnit(side("width")), withUnit(side("height"))));
  }

  return {
    measurable: hasSize
      ? root.with({ width: inPixels(width), height: inPixels(height), style: inPixels(style) })
      : await withRoomForShapes(root),
    drawable: ({ width, height }) => ({
      text: root.with({
        viewBox: viewBox ?? `0 0 ${width} ${height}`,
        ...sized(root, `${width / ENLARGEMENT}px`, `${height / ENLARGEMENT}px`),
      }),
      density: DENSITY,
    }),
  };
}
