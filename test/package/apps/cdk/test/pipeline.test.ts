// This runs under Jest and, with its globals, under vitest.
import { readFileSync } from "node:fs";
import { connect, RenditorError, render, type SpecInput } from "renditor";
import { uploadTo } from "renditor/browser";
import { startRenditor } from "renditor/testing";
import { url } from "renditor/url";
import * as processors from "../lib/processors";

declare module "renditor" {
  interface CustomProcessors {
    Blur: { sigma: number };
  }
}

const SPEC = { id: "soft", processors: [{ type: "Blur", sigma: 2 }], format: "webp" } satisfies SpecInput;

test("an application can be tested against the pipeline", async () => {
  const { client, endpoint, settle, close } = await startRenditor({ specs: [SPEC], processors });
  try {
    const bytes = readFileSync(process.env.PICTURE as string);
    expect(await client.validate(bytes)).toMatchObject({ ok: true });
    expect(await render(bytes, SPEC, { processors })).toMatchObject([{ format: "webp" }]);
    expect(await render(bytes, { processors: [{ type: "Text", text: "Grüße" }] })).toHaveLength(1);
    await uploadTo(await client.presignUpload({ key: "picture" }), new Blob([new Uint8Array(bytes)]));
    await settle();
    expect(await client.get("picture")).toMatchObject({ status: "ready", errors: [] });
    expect((await fetch(url(SPEC, "picture", { baseUrl: client.deployment.cdnUrl }))).status).toBe(200);
    await expect(client.url("unknown", "picture")).rejects.toBeInstanceOf(RenditorError);
  } finally {
    await close();
  }
  const late = await connect({ endpoint, deployment: client.deployment });
  await expect(late.get("picture")).rejects.toMatchObject({ code: "unreachable" });
}, 300_000);
