/** A barrier that can be used again and again, by parties that drop out one by one. */
export class Rendezvous {
  private waiting: (() => void)[] = [];

  constructor(private parties: number) {}

  /** Resolves when every party that is left has arrived. */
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
