import { closeSync, openSync, readSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";

const PIECE_BYTES = 2 ** 20;

/** Reads a file in pieces, since it may be longer than a string can be. What follows the last line break is left out. */
export function* linesOf(file: string): Generator<string> {
  const [descriptor, piece, decoder] = [openSync(file, "r"), Buffer.alloc(PIECE_BYTES), new StringDecoder()];
  try {
    let unfinished = "";
    for (let size = readSync(descriptor, piece); size > 0; size = readSync(descriptor, piece)) {
      const lines = decoder.write(piece.subarray(0, size)).split("\n");
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() ?? "";
      yield* lines;
    }
  } finally {
    closeSync(descriptor);
  }
}
