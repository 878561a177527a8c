/** The chunks that a PNG is made of. libvips tells nothing of those for colour and animation. */
import { crc32 } from "node:zlib";

export interface Chunk {
  readonly type: string;
  readonly body: Buffer;
}

const SIGNATURE = Buffer.from("89504e470d0a1a0a", "hex");

/** Stops at a chunk that is cut off. */
export function* chunksOf(file: Buffer): Generator<Chunk> {
  for (let at = SIGNATURE.length; at + 12 <= file.length; ) {
    const end = at + 8 + file.readUInt32BE(at);
    if (end + 4 > file.length) return;
    yield { type: file.toString("latin1", at + 4, at + 8), body: file.subarray(at + 8, end) };
    at = end + 4;
  }
}

export function chunkBytes({ type, body }: Chunk): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type, "latin1"), body, Buffer.alloc(4)]);
  bytes.writeUInt32BE(body.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

export const pngOf = (chunks: readonly Chunk[]): Buffer => Buffer.concat([SIGNATURE, ...chunks.map(chunkBytes)]);

/** The file without its first chunk of a type. */
export function withoutChunk(file: Buffer, unwanted: string): Buffer {
  for (const { type, body } of chunksOf(file)) {
    const start = body.byteOffset - file.byteOffset;
    if (type === unwanted) return Buffer.concat([file.subarray(0, start - 8), file.subarray(start + body.length + 4)]);
  }
  return file;
}

/** The first chunk of each type that comes before the pixels. Later ones don't count. */
export function leadingChunks(file: Buffer): ReadonlyMap<string, Buffer> {
  const chunks = new Map<string, Buffer>();
  for (const { type, body } of chunksOf(file)) {
    if (type === "IDAT" || chunks.size > 1000) break;
    if (!chunks.has(type)) chunks.set(type, body);
  }
  return chunks;
}
