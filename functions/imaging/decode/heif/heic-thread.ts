/** What runs in the HEIC decoder's thread: libheif's C interface, as WebAssembly. */
import type { Raster } from "../../raster.ts";
import type { Plane, YCbCr } from "./planes.ts";

export interface Setup {
  readonly script: string;
  readonly wasm: WebAssembly.Module;
}

export interface Order {
  readonly file: Uint8Array;
  readonly channels: 3 | 4;
  /** A picture in 8-bit YCbCr with one of these matrices is left as it is. Any other is converted to RGB. */
  readonly matrices: readonly number[];
}

/** What libheif found wrong with the file, or its pixels. */
export type Decoded = { fault: string } | { raster: Raster } | { yCbCr: YCbCr };

export type Answer = Decoded & { heapBytes: number };

type CFunction = (...values: number[]) => number;
type Libheif = Record<`_${string}`, CFunction | undefined> & { readonly HEAPU8: Uint8Array };

// The thread runs this function's text, so that bundles need no second entry. It can use nothing from outside itself.
export function serveOrders(load: (id: string) => unknown): void {
  const { parentPort, workerData } = load("node:worker_threads") as typeof import("node:worker_threads");
  const { script, wasm } = workerData as Setup;
  const libheif = (load(script) as (options: object) => Libheif)({
    print: () => {},
    printErr: () => {},
    instantiateWasm: (imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => unknown) =>
      receive(new WebAssembly.Instance(wasm, imports)),
  });
  const [YCBCR, RGB, AS_CODED] = [0, 1, 99];
  const [CHROMA_420, CHROMA_444] = [1, 3];
  const [INTERLEAVED_PLANE, INTERLEAVED_RGB, INTERLEAVED_RGBA] = [10, 10, 11];

  function call(name: string, ...values: number[]): number {
    const run = libheif[`_${name}`];
    if (!run) throw new TypeError(`libheif has no function ${name}.`);
    return run(...values);
  }

  // The heap is replaced whenever it grows.
  const word = (at: number) => new DataView(libheif.HEAPU8.buffer).getUint32(at, true);
  const [status, out] = [call("malloc", 12), call("malloc", 4)];

  /** Calls a function that returns a `heif_error`, and gives what it wrote to `out`. */
  function checked(name: string, ...values: number[]): number {
    call(name, status, ...values);
    if (word(status) === 0) return word(out);
    const text = libheif.HEAPU8.subarray(word(status + 8));
    throw new Error(new TextDecoder().decode(text.subarray(0, text.indexOf(0))));
  }

  function planeOf(image: number, plane: number, channels: number): Plane {
    const [width, height] = [call("heif_image_get_width", image, plane), call("heif_image_get_height", image, plane)];
    const start = call("heif_image_get_plane_readonly", image, plane, out) >>> 0;
    const [stride, length] = [word(out), width * channels];
    const data = new Uint8ClampedArray(length * height);
    for (let y = 0; y < height; y++) {
      data.set(libheif.HEAPU8.subarray(start + y * stride, start + y * stride + length), y * length);
    }
    return { width, height, data };
  }

  function asYCbCr(handle: number, { matrices }: Order): Decoded | undefined {
    const image = checked("heif_decode_image", handle, out, AS_CODED, AS_CODED, 0);
    call("heif_image_get_nclx_color_profile", status, image, out);
    const nclx = word(status) === 0 ? word(out) : 0;
    // Where nothing is stated, libheif takes BT.601 in full range.
    const [matrix, isFullRange] = nclx ? [word(nclx + 12), libheif.HEAPU8[nclx + 16] !== 0] : [6, true];
    if (nclx) call("heif_nclx_color_profile_free", nclx);
    const isPlain =
      call("heif_image_get_colorspace", image) === YCBCR &&
      [CHROMA_420, CHROMA_444].includes(call("heif_image_get_chroma_format", image)) &&
      [0, 1, 2].every((plane) => call("heif_image_get_bits_per_pixel_range", image, plane) === 8) &&
      matrices.includes(matrix);
    const planes = isPlain && ([planeOf(image, 0, 1), planeOf(image, 1, 1), planeOf(image, 2, 1)] as const);
    call("heif_image_release", image);
    return planes ? { yCbCr: { planes, matrix, isFullRange } } : undefined;
  }

  function asRgb(handle: number, { channels }: Order): Decoded {
    const image = checked(
      "heif_decode_image",
      handle,
      out,
      RGB,
      channels === 4 ? INTERLEAVED_RGBA : INTERLEAVED_RGB,
      0,
    );
    const raster = { ...planeOf(image, INTERLEAVED_PLANE, channels), channels, frames: 1 };
    call("heif_image_release", image);
    return { raster };
  }

  /** After a fault the thread is ended, so nothing needs freeing then. */
  function decode(order: Order): Decoded {
    const { file, matrices } = order;
    const [bytes, context] = [call("malloc", file.length), call("heif_context_alloc")];
    libheif.HEAPU8.set(file, bytes);
    checked("heif_context_read_from_memory_without_copy", context, bytes, file.length, 0);
    const handle = checked("heif_context_get_primary_image_handle", context, out);
    const decoded = (matrices.length > 0 && asYCbCr(handle, order)) || asRgb(handle, order);
    call("heif_image_handle_release", handle);
    call("heif_context_free", context);
    call("free", bytes);
    return decoded;
  }

  parentPort?.on("message", (order: Order) => {
    let decoded: Decoded;
    try {
      decoded = decode(order);
    } catch (error) {
      // A trap or a C++ exception is the decoder tripping over the file, and would recur.
      decoded = { fault: error instanceof Error ? error.message : "the decoder crashed" };
    }
    const pixels = "raster" in decoded ? [decoded.raster] : "yCbCr" in decoded ? decoded.yCbCr.planes : [];
    const answer: Answer = { ...decoded, heapBytes: libheif.HEAPU8.length };
    parentPort.postMessage(
      answer,
      pixels.map(({ data }) => data.buffer as ArrayBuffer),
    );
  });
}
