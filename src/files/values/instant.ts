const [YEAR_1000, YEAR_10000] = [Date.UTC(1000, 0), Date.UTC(10_000, 0)];

/** Stands for a time in ISO 8601, with or without a `Z`. It is reused for each row. */
export class Instant {
  /** Since 1970, on the clock of its zone. */
  millis = NaN;
  isUtc = false;

  /** Other years are spelled in other ways. */
  static canHold(millis: number): boolean {
    return millis >= YEAR_1000 && millis < YEAR_10000;
  }

  set(millis: number, isUtc: boolean): this {
    this.millis = millis;
    this.isUtc = isUtc;
    return this;
  }

  toString(): string {
    return new Date(this.millis).toISOString().slice(0, this.isUtc ? undefined : -1);
  }
}
