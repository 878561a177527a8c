import { expect, test } from "vitest";
import { folderWith } from "../client/cli/run.ts";
import { flatCard } from "../support/pictures.ts";
import { blocksOf } from "./pages.ts";
import { startDev } from "./shell.ts";

test("the page's commands restore an image and then erase it, on a `dev` that keeps its data", async () => {
  const folder = folderWith({ "seed/avatars/42": await flatCard() });
  const { succeed } = await startDev("npx renditor dev --history --data data --seed seed", folder);
  const commands = blocksOf("docs/history.md").flatMap(({ language, code }) => (language === "sh" ? code : []));
  // The page's time may be in the future for this machine.
  const printed = await succeed(commands.join("").replaceAll("2026-12-21", "2020-12-21"));
  expect(printed).toMatch(
    /brings it back.*deleted.*VERSION.*ready.*Checked 1 key.*Found 1 original.*Erased 1 original/s,
  );
});
