import { describe, expect, test } from "vitest";
import { atEachCall, MISHAPS, SCENES } from "./harness/scenes.ts";

// The soak plays every scene with every mishap.
const QUICK = {
  "a kill": [
    "create",
    "replace",
    "delete",
    "a spec's edit",
    "process",
    "quarantine",
    "unzip",
    "fetchUrls",
    "a width's addition",
    "a metadata edit in parts",
    "a master's rename",
    "staged and accepted",
    "staged and rejected",
    "staged beside a newer upload",
    "an approval",
  ],
  "a kill and a delete": ["replace"],
  "a new upload": ["delete on rejection"],
};

describe.each(Object.entries(QUICK))("it converges after %s at each AWS call of", (mishap, scenes) => {
  test.each(scenes)("%s", { timeout: 600_000 }, async (scene) => {
    expect(await atEachCall(SCENES[scene], MISHAPS[mishap])).toBeGreaterThan(5);
  });
});
