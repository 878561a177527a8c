import { describe, expect, test } from "vitest";
import { bundledFont } from "../../functions/imaging/text/font.ts";
import { wrap } from "../../functions/imaging/text/wrap.ts";
import { BOLD, ITALIC, onlyCapitals, REGULAR } from "./fonts.ts";
import { difference, inkOf, paint, paintFrames, pixelsOf, workshop } from "./harness.ts";

const { draw, renderOne, renderAll, problemOf } = workshop();
const clear = (width, height) =>
  paint(width, height, () => [0, 0, 0, 0])
    .png()
    .toBuffer();
const CLEAR = await clear(300, 150);
const assets = { regular: REGULAR, bold: BOLD, italic: ITALIC, capitals: onlyCapitals(BOLD) };
const write = (parameters, picture = CLEAR) => draw(picture, [{ type: "Text", ...parameters }], { assets });
const inkWith = async (parameters) => inkOf(await write(parameters));
const specOf = (parameters) => ({ processors: [{ type: "Text", text: "H", ...parameters }], format: "png" });

describe("layout", () => {
  test("text is white, 32 pixels in size and at the bottom left", async () => {
    const drawn = await write({ text: "H" });
    const { left, top, height } = inkOf(drawn);
    expect({ left, bottom: top + height, height }).toEqual({ left: 3, bottom: 141, height: 22 });
    expect(drawn.at(left + 1, top + 1)).toEqual([255, 255, 255, 255]);
  });

  test("the background is placed by the anchor and the margin", async () => {
    const { left, top, width } = await inkWith({ text: "H", background: "navy", anchor: "top-right", margin: 10 });
    expect({ top, right: left + width }).toEqual({ top: 10, right: 290 });
  });

  test.each([
    [{ align: "left" }, 0],
    [{ align: "center" }, 0.5],
    [{ anchor: "right" }, 1],
  ])("%j lines up a short line with a long one", async (parameters, share) => {
    const drawn = await write({ text: "H\nHHHHHH", anchor: "left", ...parameters });
    const [all, first] = [inkOf(drawn), inkOf({ ...drawn, data: drawn.data.subarray(0, 4 * 300 * 75) })];
    expect((first.left - all.left) / (all.width - first.width)).toBeCloseTo(share, 1);
  });

  test("long text stays within `width` and the picture's height", async () => {
    const { left, top, width, height } = await inkWith({ text: "word ".repeat(400), width: 0.5, margin: 10 });
    expect(left + width).toBeLessThanOrEqual(160);
    expect(top).toBeGreaterThanOrEqual(10);
    expect(height).toBeGreaterThan(80);
  });

  test.each([
    ["one two three", 4, 9, ["one two", "three"]],
    ["a\n\nb", 9, 9, ["a", "", "b"]],
    ["HHHHH", 1.5, 9, ["HH", "HH", "H"]],
    ["one two three four five", 5.5, 1, ["one two t…"]],
    ["a\nb", 9, 1, ["a…"]],
    ["one two", 9, 1, ["one two"]],
    ["HH", 0.1, 9, ["H", "H"]],
  ])("%j in %d ems and %d lines is %j", async (text, width, maxLines, expected) => {
    const lines = wrap(text, [await bundledFont()], width, maxLines);
    expect(lines.map(({ letters }) => letters.map((letter) => letter.text).join(""))).toEqual(expected);
  });

  test("right-to-left text is reversed, but not its numbers", async () => {
    const font = await bundledFont();
    const [{ glyphs }] = wrap("אב 12 (ג)", [font], 99, 1);
    expect(glyphs.map(({ id }) => id)).toEqual([..."(ג) 12 בא"].map((one) => font.nominalGlyph(one.codePointAt(0))));
  });

  test("a picture smaller than one letter keeps its size", async () => {
    expect(await write({ text: "Hi", margin: 9 }, await clear(3, 2))).toMatchObject({ width: 3, height: 2 });
  });

  test("every frame of an animation gets the text", async () => {
    const animation = await paintFrames(60, 40, 2, (_x, _y, frame) => [0, 0, 99 * frame])
      .gif()
      .toBuffer();
    const { body } = await renderOne(animation, { ...specOf({}), format: "webp", options: { lossless: true } });
    for (const page of [0, 1]) expect((await pixelsOf(body, page)).at(4, 20)).toEqual([255, 255, 255, 255]);
  });
});

describe("an uploader's text", () => {
  test.each(["", " \n ", "\0"])("%j draws nothing", async (text) => {
    expect(await inkWith({ text, background: "red" })).toBeUndefined();
  });

  test("is never markup", async () => {
    const widthOf = async (text) => (await inkWith({ text, size: 16 })).width;
    expect(await widthOf("<b>A</b> &amp; B")).toBeGreaterThan(2 * (await widthOf("A & B")));
  });

  test("is bounded in length", () => {
    expect(problemOf(specOf({ text: "a".repeat(2049) }))).toMatch(/text: must have at most 2048 characters/);
  });
});

describe("fonts", () => {
  test("each file gives its own pixels, whatever was drawn before under its family name", async () => {
    const drawn = [];
    for (const font of [undefined, "bold", "italic", "regular", "bold"]) drawn.push(await write({ text: "Hg", font }));
    const [bundled, bold, italic, regular, boldAgain] = drawn;
    expect([difference(bundled, regular), difference(bold, boldAgain)]).toEqual([0, 0]);
    expect(Math.min(difference(bold, italic), difference(bold, regular))).toBeGreaterThan(0.1);
  });

  test("a letter comes from the first font that has it", async () => {
    const font = ["capitals", "italic"];
    expect(difference(await write({ text: "g", font }), await write({ text: "g", font: "italic" }))).toBe(0);
    expect(difference(await write({ text: "G", font }), await write({ text: "G", font: "bold" }))).toBe(0);
  });

  test.each([
    [{ text: "Grüße e\u0301 Ελλάδα Київ\u200d\u00a0!" }, undefined],
    [{ text: "猫 and 猫 🙂" }, [expect.stringMatching(/"猫" \(U\+732B\), "🙂" \(U\+1F642\), and draws a box/)]],
    [{ text: "A é", font: "capitals" }, [expect.stringMatching(/for "é" \(U\+00E9\), and uses the bundled font/)]],
    [{ text: "一二三四五六七八九十" }, [expect.stringContaining("and 2 more")]],
  ])("%j warns only the spec that lacks a letter, on each of its files", async (parameters, warnings) => {
    const { files } = await renderAll(CLEAR, [{ ...specOf(parameters), widths: [100] }, specOf({})], { assets });
    expect(files.flat().map((file) => file.warnings)).toEqual([warnings, warnings, undefined]);
  });

  const withoutLetters = Buffer.from(REGULAR);
  withoutLetters.write("xxxx", REGULAR.indexOf("cmap"));

  test.each([
    ["not a TTF or OTF font", CLEAR],
    ["not a TTF or OTF font", Buffer.alloc(0)],
    ["a WOFF font", Buffer.from("wOF2 and so on")],
    ["a font that is damaged or cut off", REGULAR.subarray(0, 50_000)],
    ["a font in which no letter can be drawn", withoutLetters],
  ])("a file that is %s fails its spec alone", async (fault, file) => {
    const { failures } = await renderAll(CLEAR, [specOf({ font: "f.ttf" }), specOf({})], { assets: { "f.ttf": file } });
    expect(failures).toEqual([expect.stringContaining(`"f.ttf" can't be used: The file is ${fault}`), undefined]);
  });
});
