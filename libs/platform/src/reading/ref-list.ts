import type { Address } from '@rowhouse/chunks';

/** `undefined` deletes the ref. */
export type RefEdit = readonly [name: string, address: Address | undefined];

/** One family of refs, in the order of their names. Immutable. */
export class RefList {
  static readonly EMPTY = new RefList([], []);

  readonly names: readonly string[];
  readonly #addresses: readonly Address[];

  private constructor(names: readonly string[], addresses: readonly Address[]) {
    this.names = names;
    this.#addresses = addresses;
  }

  get size(): number {
    return this.names.length;
  }

  get(name: string): Address | undefined {
    const at = this.#placeOf(name);
    return this.names[at] === name ? this.#addresses[at] : undefined;
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  anyStartsWith(prefix: string): boolean {
    return this.names[this.#placeOf(prefix)]?.startsWith(prefix) ?? false;
  }

  /** The refs that point at any of these. */
  namesOf(addresses: ReadonlySet<Address>): string[] {
    return this.names.filter((_, at) => addresses.has(this.#addresses[at]));
  }

  /** The edits come in the order of their names. What lies between them is copied without being looked at. */
  with(edits: readonly RefEdit[]): RefList {
    if (edits.length === 0) return this;
    const [names, addresses] = [this.names.slice(), this.#addresses.slice()];
    let shift = 0;
    for (const [name, address] of edits) {
      const at = this.#placeOf(name);
      const replaced = Number(this.names[at] === name);
      names.splice(at + shift, replaced, ...(address ? [name] : []));
      addresses.splice(at + shift, replaced, ...(address ? [address] : []));
      shift = names.length - this.size;
    }
    return new RefList(names, addresses);
  }

  /** Where the name is, or would go. Names are ASCII, so this order is also that of their bytes. */
  #placeOf(name: string): number {
    let [low, high] = [0, this.names.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.names[middle] < name) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
