/** What an interface gives its users, and what it asks of them, a line for each. */
export interface Contract {
  readonly offers: readonly string[];
  /** Each is `OFFER ! WHAT`: those who use the offer must do that. */
  readonly demands: readonly string[];
}

/** What would break a user of `promised`: an offer that is gone, or a new demand on one that was there. */
export function breaches(promised: Contract, present: Contract): string[] {
  const [offered, demanded, offers] = [promised.offers, promised.demands, present.offers].map(
    (lines) => new Set(lines),
  );
  return [
    ...promised.offers.filter((offer) => !offers.has(offer)).map((offer) => `gone: ${offer}`),
    ...present.demands
      .filter((demand) => !demanded.has(demand) && offered.has(demand.split(' ! ')[0]))
      .map((demand) => `new: ${demand}`),
  ];
}

export class ContractBuilder {
  readonly #offers = new Set<string>();
  readonly #demands = new Set<string>();

  offer(line: string): void {
    this.#offers.add(line);
  }

  demand(offer: string, what: string): void {
    this.offer(offer);
    this.#demands.add(`${offer} ! ${what}`);
  }

  build(): Contract {
    return { offers: [...this.#offers].sort(), demands: [...this.#demands].sort() };
  }
}
