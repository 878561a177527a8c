import { PutObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startConsole } from "../../../client/console/index.ts";
import { connect } from "../../../client/library/index.ts";
import { hasBrowser } from "../../support/browser.ts";
import { flatCard, lookAt } from "../../support/pictures.ts";
import { startPipeline } from "../../support/pipeline.ts";
import { startWebServer } from "../../support/web-server.ts";
import { consoleOn, eventually, keysShown, THUMB, useBrowser } from "./harness.ts";

const MARKUP = `<img src=x onerror="document.title='ran'">`;
const SVG = `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30"><script>alert(1)</script><rect width="40" height="30"/></svg>`;

let pipeline;
let site;
let requests = 0;
beforeAll(async () => {
  pipeline = await startPipeline({ onRequest: () => requests++ });
  site = await consoleOn(pipeline);
  await pipeline.putSpec({ ...THUMB, description: MARKUP });
  await pipeline.putSpec({ id: MARKUP, kind: "rule", source: "odd/", size: { gt: 100, err: MARKUP } });
  await pipeline.upload("a.png", await flatCard());
  await pipeline.upload(`odd/${MARKUP}.png`, await flatCard());
  await pipeline.upload("drawing.svg", SVG, { contentType: "image/svg+xml" });
  await pipeline.upload("page.html", `<html>${MARKUP}</html>`, { contentType: "text/html" });
  await pipeline.settle();
});
afterAll(async () => {
  await site.close();
  await pipeline.close();
});

describe("starting", () => {
  test("binds 127.0.0.1 alone, with a new token, and asks nothing of AWS", async () => {
    const before = requests;
    const other = await consoleOn(pipeline);
    const servers = process._getActiveHandles().flatMap((handle) => (handle.listening ? handle.address() : []));
    await other.close();

    expect(servers.filter(({ port }) => port === Number(other.port))).toMatchObject([{ address: "127.0.0.1" }]);
    expect(other.token).toMatch(/^[\w-]{32}$/);
    expect(other.token).not.toBe(site.token);
    expect(requests).toBe(before);
  });

  test("on a busy port says so", async () => {
    const renditor = await connect({ ...pipeline.aws, deployment: pipeline.deployment });
    await expect(startConsole({ renditor, port: Number(site.port) })).rejects.toThrow(`Port ${site.port} is in use`);
  });
});

describe("a request", () => {
  const removal = (headers = {}) => ({ method: "POST", headers, body: JSON.stringify({ keys: ["a.png"] }) });

  test.each([
    ["GET", "/?"],
    ["GET", "/page.js?"],
    ["GET", "/page.css?"],
    ["GET", "/picture?key=a.png&"],
    ["GET", "/rendition?key=thumb/a.png.webp&"],
    ["POST", "/api/records?"],
    ["POST", "/replace?key=replaced.png&"],
    ["POST", "/upload?key=empty.png&"],
  ])("needs the whole token for %s %s", async (method, path) => {
    const ask = (query) => site.raw(path + query, { method, body: method === "POST" ? "{}" : undefined });
    for (const query of ["", "token=", `token=${site.token.slice(0, -1)}`, `token=${site.token}x`, "token=%ff"]) {
      const { status, body } = await ask(query);
      expect([status, body]).toEqual([403, expect.stringContaining("token is missing or out of date")]);
    }
    expect((await ask(`token=${site.token}`)).status).toBe(200);
  });

  test("with another Host or Origin is refused, even with the token", async () => {
    const hosts = [`rebound.example:${site.port}`, `127.0.0.1.example:${site.port}`, "127.0.0.1", "localhost:1"];
    const origins = ["https://example.com", "null", pipeline.endpoint, `${site.origin}.example`, ""];
    for (const headers of [...hosts.map((host) => ({ host })), ...origins.map((origin) => ({ origin }))]) {
      const { status, headers: sent } = await site.raw(`/api/removeImages?token=${site.token}`, removal(headers));
      expect([headers, status, sent["access-control-allow-origin"]]).toEqual([headers, 403, undefined]);
    }
    expect(await pipeline.original("a.png")).toBeDefined();
  });

  test("by the name localhost is answered", async () => {
    const headers = { host: `localhost:${site.port}`, origin: `http://localhost:${site.port}` };
    expect((await site.raw(`/?token=${site.token}`, { headers })).status).toBe(200);
  });

  test("changes nothing by GET, and reaches no file by its path", async () => {
    for (const path of ["/api/removeImages", "/upload", "/../index.ts", "//example.com/", "/api/constructor"]) {
      expect((await site.raw(`${path}?token=${site.token}`)).status).toBe(404);
    }
  });

  test("that is malformed is told what is wrong", async () => {
    const ask = (body) => site.raw(`/api/images?token=${site.token}`, { method: "POST", body });
    expect(await ask("{")).toMatchObject({ status: 400, body: "The request is not JSON." });
    expect(await ask('{"prefix":"","limit":5000}')).toMatchObject({
      status: 400,
      body: expect.stringContaining("limit"),
    });
    expect(await ask('{"prefix":"","limit":5,"cursor":"!"}')).toMatchObject({
      status: 400,
      body: expect.stringContaining("not a cursor"),
    });
    expect(await ask(" ".repeat(2 ** 21))).toMatchObject({ status: 413 });
  });

  test("for a URL is never read as a path on this machine", async () => {
    for (const url of [import.meta.filename, import.meta.url]) {
      await expect(site.call("uploadUrl", { url, folder: "", replace: false })).rejects.toThrow(
        /http:\/\/ or https|Only http and https/,
      );
    }
  });
});

describe("a reply", () => {
  test("always has the strict headers and no cookie", async () => {
    for (const url of [site.url, site.origin, site.address("/none"), site.address("/picture", { key: "a.png" })]) {
      const { headers } = await fetch(url);
      expect(headers.get("content-security-policy")).toMatch(
        /^default-src 'none'; script-src 'self';.*ancestors 'none'/,
      );
      expect(headers.get("content-security-policy")).not.toMatch(/unsafe|\*/);
      expect(headers.get("referrer-policy")).toBe("no-referrer");
      expect(headers.get("x-content-type-options")).toBe("nosniff");
      expect(headers.get("set-cookie")).toBeNull();
    }
  });

  test.each(["small", "large"])("with a %s picture never holds an upload's own bytes", async (size) => {
    const drawing = await fetch(site.address("/picture", { key: "drawing.svg", size }));
    expect(drawing.headers.get("content-type")).toBe("image/webp");
    expect(await lookAt(await drawing.bytes())).toMatchObject({ format: "webp", width: 40 });

    const page = await fetch(site.address("/picture", { key: "page.html", size }));
    expect([page.status, page.headers.get("content-type")]).toEqual([404, "text/plain; charset=utf-8"]);
    expect(await page.text()).not.toContain(MARKUP);
  });

  test("with an upload's own bytes is an attachment, and only answers a POST that has the token", async () => {
    const url = site.address("/original", { key: "page.html", etag: (await pipeline.record("page.html")).etag });
    const reply = await fetch(url, { method: "POST" });
    expect(reply.headers.get("content-type")).toBe("application/octet-stream");
    expect(reply.headers.get("content-disposition")).toBe("attachment");
    expect(await reply.text()).toContain(MARKUP);
    expect((await fetch(url)).status).toBe(404);
    expect((await fetch(url.replace(site.token, ""), { method: "POST" })).status).toBe(403);
  });

  test("with someone else's file in the renditions bucket is never active content", async () => {
    const stray = { Bucket: pipeline.deployment.renditionsBucket, Body: MARKUP, ContentType: "text/html" };
    for (const Key of ["x/a.html", "x/a.png"]) await pipeline.s3.send(new PutObjectCommand({ ...stray, Key }));

    expect((await fetch(site.address("/rendition", { key: "x/a.html" }))).status).toBe(404);
    expect((await fetch(site.address("/rendition", { key: "x/a.png" }))).headers.get("content-type")).toBe("image/png");
  });
});

describe.skipIf(!hasBrowser)("in a browser", () => {
  const open = useBrowser();

  test("keys, ids, descriptions and messages stay text", async () => {
    const page = await open(`${site.url}#images?prefix=odd/`);
    async function expectText(times) {
      await eventually(async () => (await page.locator("main").innerText()).split(MARKUP).length - 1).toBe(times);
      expect(await page.locator("img[onerror]").count()).toBe(0);
    }
    await expectText(2);
    expect(await keysShown(page)).toEqual([`odd/${MARKUP}.png`]);
    await page.locator(".grid a").click();
    await expectText(3);
    await page.getByRole("link", { name: "Specs" }).click();
    await expectText(1);
  });

  test("another server hears nothing of the token when a link is followed", async () => {
    const heard = Promise.withResolvers();
    const elsewhere = await startWebServer((response, request) => {
      heard.resolve(request.headers);
      response.end();
    });
    const page = await open(site.url);
    // A link with no rel attribute, so that the header alone must do it.
    await page.evaluate((href) => Object.assign(document.createElement("a"), { href }).click(), elsewhere.origin);

    const headers = await heard.promise;
    expect([headers.referer, headers.cookie]).toEqual([undefined, undefined]);
  });

  test("a page from another local port can't act, even with the token", async () => {
    const elsewhere = await startWebServer((response) => response.setHeader("content-type", "text/html").end("<p>"));
    const page = await open(elsewhere.origin);
    await page.evaluate(
      (url) => fetch(url, { method: "POST", mode: "no-cors", body: '{"keys":["a.png"]}' }).catch(() => {}),
      site.address("/api/removeImages"),
    );
    expect(await pipeline.original("a.png")).toBeDefined();
  });
});
