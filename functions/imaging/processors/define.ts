import * as z from "zod";
import type { ProcessorSignature } from "../../specs/processor-calls.ts";
import { quote } from "../../specs/spelling.ts";
import type { Size, Step } from "./steps.ts";

export interface Processor<Parameters = unknown> extends ProcessorSignature<Parameters> {
  /** One line, for editors and the console. */
  readonly description?: string;
  /** Whether its `inspect` steps read `faces`. Default: false. */
  needsFaces?(parameters: Parameters): boolean;
  /** What to do to a picture of this size, in order. `isFocused` says that an `inspect` step will get a `focus`. */
  steps(parameters: Parameters, size: Size, isFocused?: boolean): readonly Step[];
}

export interface ProcessorDefinition<Name extends string, Schema extends z.ZodType>
  extends Omit<Processor<z.output<Schema>>, "name" | "parameters"> {
  /** A spec's `type`. */
  readonly name: Name;
  /** A `z.object` whose output is plain JSON data. Default: no parameters. */
  readonly parameters?: Schema;
}

export type DefinedProcessor<Name extends string, Schema extends z.ZodType> = Processor<z.output<Schema>> & {
  readonly name: Name;
  readonly parameters: Schema;
};

/** Makes a processor that specs can name. Its parameters are checked when a spec is read, never at render time. */
export function defineProcessor<const Name extends string, Schema extends z.ZodType = z.ZodType<object, object>>(
  definition: ProcessorDefinition<Name, Schema>,
): DefinedProcessor<Name, Schema>;
export function defineProcessor(definition: ProcessorDefinition<string, z.ZodType>): Processor {
  const { name, parameters = z.strictObject({}) } = definition;
  if (typeof name !== "string" || !/^[A-Za-z][\w-]*$/.test(name)) {
    throw new Error(`A processor's name is a letter and then letters, digits, _ or -, not ${quote(name)}.`);
  }
  if (typeof parameters?.safeParse !== "function") {
    throw new Error(`The parameters of ${name} must be a schema, such as z.object({ amount: z.number() }).`);
  }
  if (typeof definition.steps !== "function") {
    throw new Error(`${name} needs a steps function, which gives what to do to a picture.`);
  }
  return { ...definition, parameters };
}
