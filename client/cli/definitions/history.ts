import type { Command } from "commander";
import * as parse from "../arguments.ts";
import { define, many, timeout } from "./parts.ts";

export function defineHistoryCommands(program: Command): void {
  program.commandsGroup("History:");
  const load = () => import("../commands/history.ts");
  define(program, "history", "List an image's versions, newest first", "history avatars/42")
    .argument("<key>", "an upload's key", parse.someText)
    .action(async (key, _, command) => (await load()).history(key, command.optsWithGlobals()));

  define(
    program,
    "restore",
    "Bring back deleted or replaced images",
    "restore avatars/42",
    "restore avatars/42 --to VERSION",
    "restore --prefix photos/ --before 2026-12-21T10:00Z --apply",
  )
    .argument("[key]", "an upload's key", parse.someText)
    .option(
      "--to <version>",
      "a version that `history` lists (default: the picture before the last change)",
      parse.someText,
    )
    .option("--prefix <prefix>", "every image whose key starts with this; '' is all of them")
    .option("--before <time>", "the time to go back to, with a zone", parse.someText)
    .option("--apply", "with --prefix: restore them, and don't only report")
    .addOption(timeout())
    .action(async (key, _, command) => (await load()).restore(key, command.optsWithGlobals()));

  define(
    program,
    "erase",
    "Remove images for good, with their history and every copy",
    "erase avatars/42",
    "erase --prefix sellers/7/ --yes",
  )
    .addArgument(many("[key...]", "the uploads' keys"))
    .option("--prefix <prefix>", "every image whose key starts with this", parse.someText)
    .option("--dry-run", "only count what would be erased")
    .option("-y, --yes", "don't ask")
    .addOption(timeout())
    .action(async (keys, _, command) => (await import("../commands/erase.ts")).erase(keys, command.optsWithGlobals()));
}
