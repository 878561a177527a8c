import { type Command, Option } from "commander";
import { OUTPUT_FORMATS } from "../../../functions/specs/formats.ts";
import { IMAGE_STATUSES } from "../../../functions/specs/image-record.ts";
import * as parse from "../arguments.ts";
import { define, many, metadata, timeout, withEdits } from "./parts.ts";

const ifExists = (fallback: string) =>
  new Option("--if-exists <action>", "what to do if the key already exists")
    .choices(["overwrite", "rename", "fail"])
    .default(fallback);

export function defineImageCommands(program: Command): void {
  program.commandsGroup("Images:");
  withEdits(
    define(
      program,
      "upload",
      "Upload files, folders or URLs",
      "upload ada.jpg --key avatars/42 --staged --wait",
      "upload ./photos --key '{date}/{slug}.{ext}'",
      "upload https://example.com/dog.png --to photos/",
    ),
  )
    .addArgument(many("<path|url...>", "a URL needs a rule with fetchUrls"))
    .option("--to <prefix>", "the folder of the bucket to upload to", parse.keyFolder)
    .option("--key <template>", "name each file with {name}, {slug}, {uuid}, {date} and {ext}", parse.keyTemplate)
    .option("--wait", "wait until each file is processed, and show the result")
    .addOption(timeout())
    .addOption(ifExists("overwrite"))
    .option("--staged", "keep the existing image until the new file is accepted")
    .addOption(metadata())
    .action(async (paths, _, command) =>
      (await import("../commands/upload.ts")).upload(paths, command.optsWithGlobals()),
    );

  define(
    program,
    "status",
    "Show one image, or list images and the work in progress",
    "status avatars/42",
    "status --status rejected --prefix avatars/",
  )
    .argument("[key]", "an upload's key", parse.someText)
    .option("--prefix <prefix>", "list only keys that start with this")
    .addOption(new Option("--status <status>", "list only images with this status").choices(IMAGE_STATUSES))
    .option("--limit <n>", "list at most this many", parse.wholeNumber(1, 1_000_000), 100)
    .action(async (key, _, command) => (await import("../commands/status.ts")).status(key, command.optsWithGlobals()));

  define(
    program,
    "url",
    "Print a rendition's URL, signed if it is private or there is no CDN",
    "url avatars:thumbnail avatars/42",
    "url photos:card photos/dog.png --width 400",
  )
    .argument("<spec>", "the spec's id", parse.someText)
    .argument("<key>", "an upload's key", parse.someText)
    .addOption(new Option("--format <format>", "one of the spec's formats").choices(OUTPUT_FORMATS))
    .option("--width <px>", "one of the spec's widths", parse.wholeNumber(1, 16_383))
    .option("--expires-in <seconds>", "how long a signed URL lasts (default: an hour)", parse.wholeNumber(1, 604_800))
    .option("--versioned", "add ?v=, which changes whenever the file does")
    .action(async (spec, key, _, command) =>
      (await import("../commands/url.ts")).url(spec, key, command.optsWithGlobals()),
    );

  withEdits(
    define(
      program,
      "edit",
      "Change an image's crop, focus, rotation or metadata",
      "edit news/1 --crop 0.1,0,0.8,1 --focus 0.26,0.4",
      "edit news/1 --metadata title=Harbour",
      "edit news/1 --reset",
    ),
  )
    .argument("<key>", "an upload's key", parse.someText)
    .option(
      "--metadata <name=value>",
      "sets an entry, or with no value removes it; may be repeated",
      parse.metadataEntries,
    )
    .option("--reset", "remove the crop, focus and rotation, except those that are given")
    .addOption(timeout())
    .action(async (key, _, command) => (await import("../commands/edit.ts")).edit(key, command.optsWithGlobals()));

  define(program, "mv", "Rename an image, if the rules of the new key accept it", "mv inbox/ada.jpg avatars/42")
    .argument("<from>", "the upload's key", parse.someText)
    .argument("<to>", "its new key", parse.someText)
    .addOption(ifExists("fail"))
    .option("-y, --yes", "don't ask before making the image public, or processing its original")
    .addOption(timeout())
    .action(async (from, to, _, command) =>
      (await import("../commands/mv.ts")).mv(from, to, command.optsWithGlobals()),
    );

  define(program, "rm", "Delete uploads with their renditions and records", "rm avatars/42 avatars/43")
    .addArgument(many("<key...>", "the uploads' keys"))
    .option("--no-wait", "don't wait until the renditions are deleted")
    .addOption(timeout())
    .action(async (keys, _, command) => (await import("../commands/rm.ts")).rm(keys, command.optsWithGlobals()));
}
