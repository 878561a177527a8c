import type { Command } from "commander";
import * as parse from "../arguments.ts";
import { untilStopped } from "../lifetime.ts";
import { define, many, metadata, specsFiles, withEdits } from "./parts.ts";

const DEV_PORT = 4590;

export function defineLocalCommands(program: Command): void {
  program.commandsGroup("With no AWS account:");
  define(
    program,
    "dev",
    "Run the whole pipeline on 127.0.0.1",
    "dev",
    "dev --specs specs.yaml --seed ./photos",
    "dev --specs specs.yaml --data .renditor",
    "dev --json --port 0 --empty",
  )
    .option("--port <n>", "the endpoint's port; 0 picks free ones", parse.port, DEV_PORT)
    .option("--empty", "don't load the examples")
    .addOption(specsFiles())
    .option(
      "--seed <dir>",
      "upload this folder's files; a file's key is its path inside the folder",
      parse.existingFolder,
    )
    .option("--data <dir>", "keep uploads, renditions and records in this folder between runs", parse.someText)
    .option("--history", "keep old versions of uploads, for `history` and `restore`")
    .option("--allow-private-urls", "let fetchUrls reach this machine and its network")
    .action(async (_, command) => {
      const stopped = untilStopped();
      await (await import("../commands/dev.ts")).dev(command.optsWithGlobals(), stopped);
    });

  withEdits(
    define(
      program,
      "render",
      "Apply rules and specs to local files, without changing them",
      "render --specs specs.yaml --out renditions ./photos",
    ),
  )
    .addArgument(many("<path...>", "files or folders; a file's key is its name, or its path inside the folder"))
    .addOption(specsFiles().makeOptionMandatory())
    .requiredOption("--out <dir>", "the folder to write renditions to", parse.someText)
    .addOption(metadata())
    .action(async (paths, _, command) =>
      (await import("../commands/render.ts")).render(paths, command.optsWithGlobals()),
    );
}
