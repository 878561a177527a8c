/** What the stories upload. Each card has its own colours, so no turn or flip makes one look like another. */
import { createHash } from "node:crypto";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import sharp from "sharp";
import { ZipFile } from "yazl";
import { listen } from "../../../infra/local/listen.ts";
import { BLUE, GREEN, quadrantCard, RED, YELLOW } from "../../support/pictures.ts";
import { hasSameColors } from "./looks.ts";
import { mirrored, turnedLeft } from "./model.ts";

const BLACK = [10, 10, 10];
const WHITE = [245, 245, 245];

const contents = [];

function known(content) {
  contents.push(content);
  return content;
}

/** The content below that has these bytes, if any has. */
export const contentWith = (bytes) => contents.find((content) => content.bytes.equals(bytes));

/** The ETag of these bytes, when they are sent in one part. */
export const etagOf = (bytes) => createHash("md5").update(bytes).digest("hex");

/** The card that a picture shows, at any size, turned or mirrored. */
export function cardShownBy(look) {
  const turns = [look];
  while (turns.length < 4) turns.push(turnedLeft(turns.at(-1)));
  const views = [...turns, ...turns.map(mirrored)];
  return contents.find((content) => content.look && views.some((view) => hasSameColors(view, content.look)));
}

async function card(name, quadrants, width, height) {
  return known({ name, look: { quadrants, width, height }, bytes: await quadrantCard(quadrants, { width, height }) });
}

export const A = await card("A", [RED, GREEN, BLUE, YELLOW], 64, 48);
export const B = await card("B", [BLACK, BLUE, GREEN, RED], 48, 64);
export const C = await card("C", [YELLOW, WHITE, RED, GREEN], 64, 64);
export const D = await card("D", [WHITE, BLACK, YELLOW, BLUE], 64, 48);
export const SMALL = await card("SMALL", [BLUE, WHITE, BLACK, YELLOW], 32, 32);

/** Watermarks. They have the shape of a rendition, so that they hide all of it. */
export const MARKS = [
  await card("MARK", [GREEN, GREEN, WHITE, BLACK], 64, 48),
  await card("SECOND_MARK", [RED, RED, BLUE, WHITE], 64, 48),
];

const firstPage = { quadrants: [BLACK, YELLOW, YELLOW, RED], width: 64, height: 48 };
const pages = [await quadrantCard(firstPage.quadrants, firstPage), A.bytes, D.bytes];

/** A TIFF of three pages. Renditor reads only the first, so no master can stand for it. */
export const PAGES = known({
  name: "PAGES",
  look: firstPage,
  hasPages: true,
  bytes: await sharp(pages, { join: { animated: true } })
    .tiff({ compression: "deflate" })
    .toBuffer(),
});

export const JUNK = known({ name: "JUNK", bytes: Buffer.from("This is no picture!") });

async function archive(name, entries) {
  const zip = new ZipFile();
  for (const [path, { bytes }] of Object.entries(entries)) zip.addBuffer(bytes, path, { mtime: new Date(2020, 0) });
  zip.end();
  return known({ name, entries, bytes: await buffer(zip.outputStream) });
}

export const TRIP = await archive("TRIP", { "one.png": A, "two.png": B });
export const PARTY = await archive("PARTY", { "three.png": C });
/** Its entry has the name of one of TRIP's, as a camera's numbering gives. */
export const SECOND_TRIP = await archive("SECOND_TRIP", { "one.png": D });
export const HIDDEN = await archive("HIDDEN", { ".private/a.png": C, "...and then.png": SMALL });

const site = createServer(({ url }, response) => {
  const found = [A, B].find(({ name }) => url === `/${name}`);
  response.writeHead(found ? 200 : 404, { connection: "close" }).end(found?.bytes);
}).unref();
const origin = await listen(site, 0);

const link = (name, target) => known({ name: `link to ${name}`, target, bytes: Buffer.from(`${origin}/${name}`) });

export const LINK_TO_A = link("A", A);
export const LINK_TO_B = link("B", B);
export const DEAD_LINK = link("nothing");
