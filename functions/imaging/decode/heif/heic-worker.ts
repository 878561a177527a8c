/**
 * libheif runs in a thread, because it computes for seconds without yielding. The thread is kept for the next picture,
 * which then finds its code optimized, but only while its heap is small: a WebAssembly heap never shrinks.
 */
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { MB } from "../../../specs/limits.ts";
import { holdSpare } from "../../memory.ts";
import { type Answer, type Decoded, type Order, type Setup, serveOrders } from "./heic-thread.ts";

/** Enough for a phone's photo of 24 megapixels. */
const LARGEST_KEPT_HEAP = 160 * MB;

/** What a thread holds beside its heap. */
const THREAD_BYTES = 32 * MB;

// Found at run time, never bundled: the LGPL library stays a separate file that can be replaced or left out.
const locate = (name: string) => createRequire(import.meta.url).resolve(`libheif-js/libheif-wasm/${name}`);

let compiled: WebAssembly.Module | undefined;
let idle: Worker | undefined;

async function startWorker(): Promise<Worker> {
  compiled ??= await WebAssembly.compile(await readFile(locate("libheif.wasm")));
  const workerData: Setup = { script: locate("libheif.js"), wasm: compiled };
  return new Worker(`(${serveOrders})(require)`, { eval: true, execArgv: [], workerData });
}

function takeIdle(): Worker | undefined {
  const worker = idle;
  idle = undefined;
  holdSpare(undefined);
  return worker;
}

function keep(worker: Worker, heapBytes: number): void {
  idle = worker;
  worker.unref();
  holdSpare({ bytes: heapBytes + THREAD_BYTES, giveBack: () => void takeIdle()?.terminate() });
}

function ask(worker: Worker, order: Order): Promise<Answer> {
  const file = new Uint8Array(order.file);
  return new Promise<Answer>((resolve, reject) => {
    const onExit = () => reject(new Error("The HEIC decoder stopped without an answer."));
    worker.once("error", reject).once("exit", onExit);
    worker.once("message", (answer: Answer) => {
      worker.off("error", reject).off("exit", onExit);
      resolve(answer);
    });
    worker.ref();
    worker.postMessage({ ...order, file }, [file.buffer]);
  });
}

/** Decodes the primary picture, with its crop, rotation and mirroring applied, to 8 bits a channel. */
export async function decodeHeic(order: Order): Promise<Decoded> {
  const worker = takeIdle() ?? (await startWorker());
  let answer: Answer | undefined;
  try {
    answer = await ask(worker, order);
    return answer;
  } finally {
    // A file that went wrong may have left the heap in any state.
    if (answer && !("fault" in answer) && answer.heapBytes <= LARGEST_KEPT_HEAP && !idle)
      keep(worker, answer.heapBytes);
    else await worker.terminate();
  }
}
