/** A value that is already in the protocol's bytes. It is written as it is, so that nothing in it can change. */
export class Encoded {
  constructor(readonly bytes: Uint8Array) {}
}
