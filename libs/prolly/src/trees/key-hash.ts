import { xxh3 } from '@node-rs/xxhash';
import { copyBytes } from '../bytes.ts';

const MIN_SHORT_BYTES = 4;
const MAX_SHORT_BYTES = 32;
const WORD = 2 ** 32;

/** The start of XXH3's fixed secret, as little-endian words. */
const SECRET = [
  0xbe4ba423396cfeb8n,
  0x1cad21f72c81017cn,
  0xdb979083e96dd4den,
  0x1f67b3b7a4a44072n,
  0x78e5c0cc4ee679cbn,
  0x2172ffcc7dd05a82n,
  0x8e2443f7744608b8n,
];

const input = new Uint8Array(MAX_SHORT_BYTES);
const view = new DataView(input.buffer);
/** Words pass between functions through here: as arguments or results, each would be allocated. */
const words = new BigUint64Array(3);
const wordBytes = new DataView(words.buffer);
const [LEFT, RIGHT, SUM] = [0, 1, 2];
const halves = new Uint32Array(words.buffer);

/** The upper half of a 32-bit product. The double is off by far less than the half that rounding allows. */
function carryOf(a: number, b: number): number {
  return Math.floor((a * b - (Math.imul(a, b) >>> 0)) / WORD + 0.5);
}

/** Adds to SUM the two halves of LEFT × RIGHT, one xor the other. */
function addFoldedProduct(): void {
  const [a0, a1, b0, b1] = [halves[2 * LEFT], halves[2 * LEFT + 1], halves[2 * RIGHT], halves[2 * RIGHT + 1]];
  const second = carryOf(a0, b0) + (Math.imul(a0, b1) >>> 0) + (Math.imul(a1, b0) >>> 0);
  const third = Math.floor(second / WORD) + carryOf(a0, b1) + carryOf(a1, b0) + (Math.imul(a1, b1) >>> 0);
  const fourth = Math.floor(third / WORD) + carryOf(a1, b1);
  const low = halves[2 * SUM] + ((Math.imul(a0, b0) ^ third) >>> 0);
  halves[2 * SUM] = low;
  halves[2 * SUM + 1] += Math.floor(low / WORD) + (second ^ fourth);
}

function avalanche(): void {
  const mixed = BigInt.asUintN(
    64,
    BigInt.asUintN(64, words[SUM] ^ BigInt.asUintN(64, words[SUM] >> 37n)) * 0x165667919e3779f9n,
  );
  words[SUM] = BigInt.asUintN(64, mixed ^ BigInt.asUintN(64, mixed >> 32n));
}

/**
 * The low 32 bits of XXH3-64 under one seed. Nearly all keys are short, and for those the call into the native
 * library costs several times the hash. V8 compiles BigInt arithmetic that is cut to 64 bits into machine words.
 */
export class KeyHash {
  readonly #seed: bigint;
  /** The secret's words, already combined with the seed for each range of lengths. */
  readonly #masks: BigUint64Array;

  constructor(seed: bigint) {
    this.#seed = seed;
    wordBytes.setBigUint64(0, seed, true);
    const widened = seed ^ (BigInt(wordBytes.getUint32(0, false)) << 32n);
    this.#masks = BigUint64Array.of(
      (SECRET[1] ^ SECRET[2]) - widened,
      (SECRET[3] ^ SECRET[4]) + seed,
      (SECRET[5] ^ SECRET[6]) - seed,
      ...SECRET.slice(0, 4).map((word, at) => (at % 2 === 0 ? word + seed : word - seed)),
    );
  }

  of(bytes: Uint8Array, start: number, end: number): number {
    const length = end - start;
    if (length < MIN_SHORT_BYTES || length > MAX_SHORT_BYTES) {
      return Number(
        BigInt.asUintN(32, xxh3.xxh64(new Uint8Array(bytes.buffer, bytes.byteOffset + start, length), this.#seed)),
      );
    }
    copyBytes(bytes, start, end, input, 0);
    halves[2 * SUM] = length;
    halves[2 * SUM + 1] = 0;
    if (length <= 8) this.#upTo8(length);
    else if (length <= 16) this.#upTo16(length);
    else this.#upTo32(length);
    return halves[2 * SUM];
  }

  #upTo8(length: number): void {
    halves[2 * LEFT] = view.getUint32(length - 4, true);
    halves[2 * LEFT + 1] = view.getUint32(0, true);
    const keyed = BigInt.asUintN(64, words[LEFT] ^ this.#masks[0]);
    const by49 = BigInt.asUintN(64, BigInt.asUintN(64, keyed << 49n) | BigInt.asUintN(64, keyed >> 15n));
    const by24 = BigInt.asUintN(64, BigInt.asUintN(64, keyed << 24n) | BigInt.asUintN(64, keyed >> 40n));
    const once = BigInt.asUintN(64, BigInt.asUintN(64, keyed ^ by49 ^ by24) * 0x9fb21c651e98df25n);
    const twice = BigInt.asUintN(
      64,
      BigInt.asUintN(64, once ^ BigInt.asUintN(64, BigInt.asUintN(64, once >> 35n) + words[SUM])) * 0x9fb21c651e98df25n,
    );
    words[SUM] = BigInt.asUintN(64, twice ^ BigInt.asUintN(64, twice >> 28n));
  }

  #upTo16(length: number): void {
    this.#load(0, length - 8, 1);
    words[SUM] = BigInt.asUintN(
      64,
      BigInt.asUintN(64, words[SUM] + words[RIGHT]) + wordBytes.getBigUint64(8 * LEFT, false),
    );
    addFoldedProduct();
    avalanche();
  }

  #upTo32(length: number): void {
    words[SUM] = BigInt.asUintN(64, words[SUM] * 0x9e3779b185ebca87n);
    this.#load(0, 8, 3);
    addFoldedProduct();
    this.#load(length - 16, length - 8, 5);
    addFoldedProduct();
    avalanche();
  }

  #load(leftAt: number, rightAt: number, mask: number): void {
    words[LEFT] = BigInt.asUintN(64, view.getBigUint64(leftAt, true) ^ this.#masks[mask]);
    words[RIGHT] = BigInt.asUintN(64, view.getBigUint64(rightAt, true) ^ this.#masks[mask + 1]);
  }
}
