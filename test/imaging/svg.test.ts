/** What librsvg would draw wrongly by itself. */
import { expect, test } from "vitest";
import { BLUE, GREEN, quadrantCard, RED, YELLOW } from "../support/pictures.ts";
import { embedded, svg } from "./builders.ts";
import { difference, inkOf, near, opaque, workshop } from "./harness.ts";

const { look, draw } = workshop();
const CARD = [RED, GREEN, BLUE, YELLOW];
const rect = (attributes) => `<rect width="120" height="80" ${attributes}/>`;
const webp = await quadrantCard(CARD, { format: "webp" });

test.each([
  ["webp", "webp"],
  ["gif", "gif"],
  ["avif", "avif"],
  ["png", "jpg"],
  ["webp", "png"],
])("an embedded %s that is labelled %s is drawn", async (format, label) => {
  const file = svg(embedded(await quadrantCard(CARD, { format }), label));
  expect(await look(file)).toMatchObject({ quadrants: near(opaque(CARD)), warnings: [] });
});

test.each([
  ["in a style sheet", `<style>:root{--a:blue} rect{fill:var(--a)}</style>${rect("")}`],
  ["in attributes", `<g style="--a: rgb(0, 0, 255)">${rect('fill="var(--a)"')}</g>`],
  ["by way of another", `<style>svg{--a:var(--b);--b:blue}</style>${rect('style="fill:var(--a, red)"')}`],
  ["only by its fallback", rect('style="fill:var(--a, var(--b, rgb(0,0,255)))"')],
  [
    "again for a dark theme",
    `<style>@media (prefers-color-scheme: dark){:root{--a:red}} :root{--a:blue}</style>${rect('fill="var(--a)"')}`,
  ],
])("a variable that is set %s is put in", async (_, content) => {
  expect(await look(svg(content))).toMatchObject({ quadrants: Array(4).fill([0, 0, 255, 255]), warnings: [] });
});

test.each([
  ["a variable with two values", `<g style="--a:red"/><g style="--a:blue">${rect('fill="var(--a)"')}</g>`, /variables/],
  [
    "variables in a circle",
    `<style>:root{--a:var(--b) var(--b);--b:var(--a) var(--a)}</style>${rect('fill="var(--a)"')}`,
    /variables/,
  ],
  ["HTML", '<foreignObject width="9" height="9"/>', /foreignObject/],
  ["a newer colour function", rect('fill="oklch(0.7 0.15 150)"'), /oklch\(\)/],
  [
    "a letter that the font lacks",
    "<text>é<tspan>&#x732b;</tspan></text><desc>犬</desc>",
    /has "猫" \(U\+732B\), which/,
  ],
  ["an animation", '<rect><animate attributeName="x"/></rect>', /animated/],
  ["a damaged picture", embedded(webp.subarray(0, 60), "webp"), /WEBP picture/],
  ["a WebP two drawings deep", embedded(svg(embedded(webp, "webp")), "svg+xml"), /webp/],
])("%s gets a warning", async (_, content, warning) => {
  expect((await look(svg(content))).warnings).toEqual([expect.stringMatching(warning)]);
});

const drawing = (attributes, content, preamble = "") =>
  Buffer.from(`${preamble}<svg xmlns="http://www.w3.org/2000/svg" ${attributes}>${content}</svg>`);

test.each(["1in", "25.4mm", "2.54cm", "72pt", "6pc"])("%s is 96 pixels, at any size", async (inch) => {
  const file = drawing('width="192" height="192"', `<rect width="${inch}" height="${inch}"/>`);
  expect(inkOf(await draw(file, []))).toEqual({ left: 0, top: 0, width: 96, height: 96 });
  expect(inkOf(await draw(file, [{ type: "ResizeToFit", width: 600 }]))).toMatchObject({ width: 300, height: 300 });
});

test.each([
  ['width="80mm" height="40mm"', [302, 151]],
  ["style='width: 80mm; height: 120pt'", [302, 160]],
  ['width="4in" viewBox="0 0 384 192"', [384, 192]],
  ['width="100%" height="100%" viewBox="0 0 280 140"', [280, 140]],
  ["", [300, 150]],
  ['width="100%" height="200"', [300, 200]],
  ['width="3in"', [288, 150]],
])("a drawing with <svg %s> is %j, and shows all of a shape", async (attributes, size) => {
  const shape = '<rect x="90" y="30" width="150" height="60"/><circle cx="-50" r="9"/>';
  const drawn = await draw(drawing(attributes, shape, '<!-- <svg width="1" height="1"> -->'), []);
  expect([drawn.width, drawn.height]).toEqual(size);
  expect(inkOf(drawn)).toEqual({ left: 90, top: 30, width: 150, height: 60 });
});

test("a drawing with no size grows to hold its shapes", async () => {
  const drawn = await draw(drawing("", '<rect x="400" y="300" width="50" height="20"/>'), []);
  expect(inkOf(drawn)).toEqual({ left: 400, top: 300, width: 50, height: 20 });
});

test("text is drawn in the bundled font, whichever it names, and can be bold or slanted", async () => {
  const text = (style) => draw(svg(`<text x="10" y="60" font-size="56" ${style}>HH</text>`), []);
  const plain = await text('font-family="sans-serif"');
  expect(inkOf(plain).height).toBeCloseTo(39, -0.5);
  expect(difference(plain, await text('font-family="DejaVu Serif, monospace"'))).toBe(0);
  expect(difference(plain, await text('font-weight="bold"'))).toBeGreaterThan(1);
  expect(difference(plain, await text('font-style="italic"'))).toBeGreaterThan(1);
  expect(process.env.FONTCONFIG_FILE ?? "").not.toContain("text/fonts");
});
