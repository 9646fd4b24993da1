/** Three-valued logic: a condition holds, does not hold, or cannot be told. */

/** Stands for a fact that is not to be had, and for the truth of any condition that hangs on it. */
export class Unknown {
  constructor(
    readonly reason: string,
    /** The costly facts that might settle it. */
    readonly needs: readonly string[] = [],
  ) {}

  and(other: Unknown): Unknown {
    return other.needs.length === 0 ? this : new Unknown(this.reason, [...this.needs, ...other.needs]);
  }
}

export type Truth = boolean | Unknown;

/** For what only the main thread can know, once the records before this one are out. */
export const NOT_YET = new Unknown('it is not known yet');

/** A fact that will turn out to be one of these. */
export class OneOf {
  constructor(readonly values: readonly unknown[]) {}
}
