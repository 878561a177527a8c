import { request } from "node:http";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { startConsole } from "../../../client/console/index.ts";
import { connect } from "../../../client/library/index.ts";
import { launchBrowser } from "../../support/browser.ts";
import { startPipeline } from "../../support/pipeline.ts";
import { startWebServer } from "../../support/web-server.ts";

export const THUMB = { id: "thumb", processors: [{ type: "ResizeToFill", width: 60, height: 40 }], format: "webp" };

/** A console on a deployment that has no CDN. */
export async function consoleOn({ aws, deployment }, processors = undefined) {
  const renditor = await connect({ ...aws, deployment: { ...deployment, cdnUrl: undefined }, processors });
  const server = await startConsole({ renditor });
  const { origin, port, searchParams } = new URL(server.url);
  const token = searchParams.get("token");
  const address = (path, query = {}) => `${origin}${path}?${new URLSearchParams({ ...query, token })}`;
  const post = (name, input) => fetch(address(`/api/${name}`), { method: "POST", body: JSON.stringify(input) });
  return {
    ...{ ...server, origin, port, token, address, post },
    async call(name, input = {}) {
      const response = await post(name, input);
      if (!response.ok) throw new Error(await response.text());
      return response.json();
    },
    /** Unlike `fetch`, it sends any header and path as they are given. */
    raw: (path, { method = "GET", headers = {}, body = undefined } = {}) =>
      new Promise((resolve, reject) => {
        request({ host: "127.0.0.1", port, path, method, headers }, async (response) =>
          resolve({ status: response.statusCode, headers: response.headers, body: await text(response) }),
        )
          .on("error", reject)
          .end(body);
      }),
  };
}

/** A pipeline of its own and a console on it, until the test ends. */
export async function startSite(options = {}) {
  const pipeline = await startPipeline({ skipWaits: true, ...options });
  const site = await consoleOn(pipeline, options.customProcessors);
  onTestFinished(async () => {
    await site.close();
    await pipeline.close();
  });
  return { pipeline, site };
}

/** A console whose requests to the emulators are refused, as IAM would, if their URL or operation matches. */
export async function consoleDenied(pipeline, pattern) {
  const proxy = await startWebServer((response, asked) => {
    const { url, method, headers } = asked;
    if (!pattern.test(`${url} ${headers["x-amz-target"]}`)) {
      const relay = (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers));
      return void asked.pipe(request(pipeline.endpoint + url, { method, headers }, relay));
    }
    const isJson = "x-amz-target" in headers;
    response.writeHead(403).end(isJson ? '{"__type":"AccessDenied"}' : "<Error><Code>AccessDenied</Code></Error>");
  });
  const site = await consoleOn({ ...pipeline, aws: { ...pipeline.aws, endpoint: proxy.origin } });
  onTestFinished(site.close);
  return site;
}

/** Keeps the page's matching requests from the server until the function that it gives is called. */
export async function holdRequests(page, pattern) {
  const gate = Promise.withResolvers();
  await page.route(pattern, (route) => gate.promise.then(() => route.continue()));
  return gate.resolve;
}

/** Gives a function that opens a page. A script error or a breach of the page's CSP fails the test. */
export function useBrowser() {
  let browser;
  let context;
  beforeAll(async () => {
    browser = await launchBrowser();
    // One context is much cheaper than one for each test, and each console has an origin of its own anyway.
    context = await browser.newContext();
    context.setDefaultTimeout(60_000);
  });
  afterAll(() => browser?.close());

  return async (url, { viewport = undefined, colorScheme = undefined } = {}) => {
    const page = await context.newPage();
    if (viewport) await page.setViewportSize(viewport);
    if (colorScheme) await page.emulateMedia({ colorScheme });
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "console",
      (message) => /Content.Security.Policy|Trusted/i.test(message.text()) && faults.push(message.text()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

/** Asserts on what the page comes to show. */
export const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 50 });

export const keysShown = (page) => page.locator(".grid li").evaluateAll((all) => all.map((one) => one.dataset.key));

export const sizeOf = (image) => image.evaluate((element) => [element.naturalWidth, element.naturalHeight]);
