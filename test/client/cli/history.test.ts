/** The commands for history, erasure and review. */
import { expect, test } from "vitest";
import { BLUE, flatCard } from "../../support/pictures.ts";
import { pipelineWith, rule, THUMB } from "../../support/stories.ts";
import { BIN, hasScript, launch, renditor } from "./run.ts";

const [red, blue] = [await flatCard(), await flatCard(BLUE)];

async function start(records = [THUMB]) {
  const pipeline = await pipelineWith(records, { history: true, virtualTime: false });
  return { ...pipeline, cli: (...args) => renditor([...args, "--endpoint", pipeline.endpoint]) };
}

test("rm says that a delete can be undone, and history and restore undo it", async () => {
  const { cli, ...p } = await start();
  await p.add("a.png", red);
  await p.add("a.png", blue);
  expect((await cli("rm", "a.png")).stdout).toMatch(/removed +a.png +\(`renditor restore` brings it back\)/);
  expect((await cli("status", "a.png")).stderr).toMatch(/It was deleted, and `renditor restore`/);
  expect((await cli("status", "--status", "deleted")).stdout).toMatch(/deleted +a\.png|a\.png +deleted/);
  expect((await cli("history", "a.png")).stdout).toMatch(/^VERSION .*\n\S+ +20\S+ +deleted +current\n.*\n.*\n$/);

  const { version } = (await cli("history", "a.png", "--json")).json().at(-1);
  expect((await cli("restore", "a.png", `--to=${version}`)).stdout).toMatch(/ready/);
  expect((await p.original("a.png")).body).toEqual(red);
});

test("restore of a prefix reports until it is told to apply, and needs a zone", async () => {
  const { cli, ...p } = await start();
  await p.add("p/a.png", red);
  const local = await cli("restore", "--prefix", "p/", "--before", "2026-12-21T10:00");
  expect(local.stderr).toMatch(/not a time with a zone/);
  const args = ["restore", "--prefix", "p/", "--before", new Date().toISOString()];
  await new Promise((resolve) => setTimeout(resolve, 1000));
  await p.discard("p/a.png");
  expect((await cli(...args)).stdout).toMatch(/deleted +p\/a.png\n.*1 deleted .*Add --apply/);
  expect((await cli(...args, "--apply")).stdout).toMatch(/restored +p\/a.png\n.*1 restored/);
});

test("erase needs --yes off a terminal", async () => {
  const { cli, ...p } = await start();
  await p.add("s/a.png", red);
  expect((await cli("erase", "--prefix", "s/")).stderr).toMatch(/add --yes/);
  expect((await cli("erase", "--prefix", "", "--yes")).status).not.toBe(0);
  expect((await cli("erase", "--prefix", "s", "--dry-run")).stdout).toMatch(/Found 1 original.*\n.*no trailing slash/);
  expect(await p.versions()).toEqual(["s/a.png"]);
  expect((await cli("erase", "s/a.png", "--yes")).stdout).toMatch(
    /^Erased 1 original, 1 rendition and 1 record.\n.*until/,
  );
  expect(await p.versions()).toEqual([]);
});

test.runIf(hasScript).each([
  ["n", ["a.png"]],
  ["y", []],
])("erase on a terminal shows the count and asks, and takes %s", async (answer, left) => {
  const p = await start();
  await p.add("a.png", red);
  const command = `'${process.execPath}' '${BIN}' erase a.png --endpoint ${p.endpoint}`;
  const { stdout } = await launch("script", ["-qec", command, "/dev/null"], { input: `${answer}\n` }).ended;
  expect(stdout).toMatch(/Found 1 original.*for good\? \[y\/N\]/s);
  expect(await p.versions()).toEqual(left);
});

test("approve, reject and retry go on past a key that fails", async () => {
  const { cli, ...p } = await start([THUMB, rule({ review: true })]);
  for (const key of ["a.png", "b.png"]) await p.add(key, red);
  expect((await cli("status", "--status", "pending")).stdout).toMatch(/a\.png.*\n.*b\.png/);
  await p.add(".renditor/staged/c.png", red);
  expect((await cli("status", "c.png")).stdout).toMatch(/^pending +\.renditor\/staged\/c\.png/);
  const approval = await cli("approve", "missing.png", "a.png");
  expect(approval.status).toBe(1);
  expect(approval.stdout).toMatch(/ready/);
  expect(approval.stderr).toMatch(/no upload at "missing.png"/);
  expect((await cli("reject", "b.png", "--reason", "Blurred.")).stdout).toMatch(/rejected.*Blurred\./s);
  expect((await cli("retry", "b.png", "--json")).json().status).toBe("pending");
});
