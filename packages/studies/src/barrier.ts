/**
 * A reusable barrier, at which several parties wait for each other. Once a party leaves, the others no longer wait for
 * it.
 */
export class Barrier {
  private waiting: (() => void)[] = [];

  constructor(private parties: number) {}

  /** Resolves when every remaining party has arrived. */
  readonly arrive = (): Promise<void> =>
    new Promise((resolve) => {
      this.waiting.push(resolve);
      this.releaseIfComplete();
    });

  leave(): void {
    this.parties--;
    this.releaseIfComplete();
  }

  private releaseIfComplete(): void {
    if (this.waiting.length < this.parties) return;
    for (const release of this.waiting) release();
    this.waiting = [];
  }
}
