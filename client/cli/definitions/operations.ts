import type { Command } from "commander";
import * as parse from "../arguments.ts";
import { untilStopped } from "../lifetime.ts";
import { define, many, timeout } from "./parts.ts";

export function defineOperations(program: Command): void {
  program.commandsGroup("Operations:");
  const load = () => import("../commands/operations.ts");
  define(
    program,
    "generate",
    "Render missing renditions, including on-demand ones",
    "generate",
    "generate 'avatars:*' --source avatars/2026/ --force",
  )
    .addArgument(many("[spec-pattern...]", "spec ids; * matches any characters (default: every spec)"))
    .option("--source <prefix>", "only keys that start with this; may be repeated", parse.someTexts)
    .option("--force", "also re-render existing renditions")
    .option("--no-wait", "start the job, and don't wait for it")
    .addOption(timeout())
    .action(async (patterns, _, command) => (await load()).generate(patterns, command.optsWithGlobals()));

  define(
    program,
    "sweep",
    "Find missed uploads, and missing, stale or orphaned files and records",
    "sweep",
    "sweep --apply",
  )
    .option("--apply", "repair the problems found")
    .action(async (_, command) => (await load()).sweep(command.optsWithGlobals()));

  define(
    program,
    "revalidate",
    "Check stored images against the current rules",
    "revalidate --source avatars/",
    "revalidate --apply",
  )
    .option("--source <prefix>", "only keys that start with this", parse.someText)
    .option("--apply", "make the changes; rules may move, replace or delete originals")
    .option("-y, --yes", "don't ask before deleting originals")
    .action(async (_, command) => (await load()).revalidate(command.optsWithGlobals()));

  define(program, "redrive", "Retry the work in the dead-letter queues", "redrive --stack Renditor").action(
    async (_, command) => (await load()).redrive(command.optsWithGlobals()),
  );

  define(
    program,
    "console",
    "Serve the web console on 127.0.0.1, with your own credentials",
    "console --stack Renditor",
  )
    .option("--port <n>", "0 picks a free one", parse.port, 0)
    .action(async (_, command) => {
      const stopped = untilStopped();
      await (await import("../commands/console.ts")).serveConsole(command.optsWithGlobals(), stopped);
    });
}
