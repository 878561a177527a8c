/**
 * `npm run soak -- [--histories N] [--seed N] [--processes N] [--no-scenes]`: random histories, then every mishap in
 * every scene.
 */
import { fork } from "node:child_process";
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import pLimit from "p-limit";
import { checkHistories, KINDS } from "./harness/histories.ts";
import { atEachCall, MISHAPS, SCENES } from "./harness/scenes.ts";

const HISTORIES_IN_A_PART = 25;

function readOptions() {
  const defaults = { histories: 2000, seed: Date.now() % 2 ** 30, processes: availableParallelism() };
  const options = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: "string" }]));
  const { scenes = true, ...numbers } = parseArgs({
    options: { ...options, scenes: { type: "boolean" } },
    allowNegative: true,
  }).values;
  const given = Object.entries(numbers).map(([name, text]) => {
    if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${name} takes a positive whole number, not "${text}".`);
    return [name, Number(text)];
  });
  return { ...defaults, scenes, ...Object.fromEntries(given) };
}

function add(totals, counts) {
  for (const [name, count] of Object.entries(counts)) totals[name] = (totals[name] ?? 0) + count;
}

async function playPart({ mishap, ...histories }) {
  const totals = {};
  if (mishap) {
    for (const scene of Object.values(SCENES)) add(totals, { sceneRuns: await atEachCall(scene, MISHAPS[mishap]) });
  } else {
    await checkHistories({ ...histories, onPlayed: (tally) => add(totals, { histories: 1, ...tally }) });
  }
  return totals;
}

async function soak({ histories, seed, processes, scenes }) {
  const parts = [
    ...Array.from({ length: Math.ceil(histories / HISTORIES_IN_A_PART) }, (_, index) => ({
      ...KINDS[index % KINDS.length],
      seed: seed + index,
      numRuns: Math.min(HISTORIES_IN_A_PART, histories - index * HISTORIES_IN_A_PART),
    })),
    ...(scenes ? Object.keys(MISHAPS) : []).map((mishap) => ({ mishap })),
  ];
  const totals = {};
  console.log(`Playing ${parts.length} parts with --seed ${seed}, ${processes} at a time.`);
  await pLimit(processes).map(parts, async (part) => {
    const child = fork(import.meta.filename, [JSON.stringify(part)]).on("message", (counts) => add(totals, counts));
    const [status] = await once(child, "close");
    if (status !== 0) process.exitCode = 1;
    console.log(status === 0 ? "Passed" : "FAILED", JSON.stringify(part));
  });
  console.log(process.exitCode ? "Some parts failed." : "All converged.", totals);
}

if (process.send) process.send(await playPart(JSON.parse(process.argv[2])));
else await soak(readOptions());
