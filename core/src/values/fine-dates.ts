/** Its constructor gives back the Date that it is given, to which a subclass then adds its private fields. */
class Given {
  constructor(date: Date) {
    // biome-ignore lint/correctness/noConstructorReturn: the only way to give an existing object a private field
    return date
  }
}

/** A private field is seen by no comparison, copy or listing, so the Date stays an ordinary one to its user. */
class FineDate extends Given {
  readonly #nanoseconds: number

  constructor(date: Date, nanoseconds: number) {
    super(date)
    this.#nanoseconds = nanoseconds
  }

  static cutFrom(date: Date): number {
    return #nanoseconds in date ? date.#nanoseconds : 0
  }
}

/** Notes, on a Date just read, the nanoseconds below its millisecond that it cannot hold. */
export function noteCut(date: Date, nanoseconds: number): Date {
  if (nanoseconds !== 0 && cutFrom(date) === 0) new FineDate(date, nanoseconds)
  return date
}

/** The nanoseconds that were cut from a Date as it was read. Two keys that differ in them are not the same. */
export function cutFrom(date: Date): number {
  return FineDate.cutFrom(date)
}
