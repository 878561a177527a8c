/** What the commands' definitions share. */
import { Argument, type Command, Option } from "commander";
import * as parse from "../arguments.ts";

export function define(parent: Command, name: string, description: string, ...examples: string[]): Command {
  const lines = examples.map((example) => `  $ renditor ${example}`);
  return parent
    .command(name)
    .description(description)
    .addHelpText("after", ["", lines.length > 1 ? "Examples:" : "Example:", ...lines].join("\n"));
}

export const metadata = () =>
  new Option("--metadata <name=value>", "object metadata for each file; may be repeated").argParser(
    parse.metadataEntries,
  );
export const specsFiles = () =>
  new Option("--specs <file>", "specs and rules, as JSON or YAML; may be repeated").argParser(parse.existingFiles);
export const timeout = () => new Option("--timeout <seconds>", "stop waiting after this long").argParser(parse.seconds);
export const many = (name: string, description: string) => new Argument(name, description).argParser(parse.someTexts);

export const withEdits = (command: Command): Command =>
  command
    .option("--crop <left,top,width,height>", "the part to use, as fractions of the original", parse.edit("crop"))
    .option("--focus <x,y>", "the point that crops keep, or a region in the form of --crop", parse.edit("focus"))
    .option("--rotate <degrees>", "90, 180 or 270, clockwise", parse.edit("rotate"));
