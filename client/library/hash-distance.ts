import { named } from "./arguments.ts";
import { badInput } from "./error.ts";

function bitsOf(hash: string): bigint {
  if (/^[\da-f]{16}$/i.test(hash)) return BigInt(`0x${hash}`);
  throw badInput(`${named(hash)} is not a perceptual hash. Pass a record's details.perceptualHash: 16 hex digits.`);
}

/** The number of bits, from 0 to 64, in which two perceptual hashes differ. Up to about 10, it is likely one picture. */
export const hashDistance = (a: string, b: string): number =>
  (bitsOf(a) ^ bitsOf(b)).toString(2).replaceAll("0", "").length;
