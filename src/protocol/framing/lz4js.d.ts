declare module 'lz4js' {
  const lz4: {
    compressBound(size: number): number;
    /** Returns the block's length, or 0 if nothing matched. */
    compressBlock(
      source: Uint8Array,
      target: Uint8Array,
      start: number,
      size: number,
      table: Uint32Array,
    ): number;
    decompressBlock(source: Uint8Array, target: Uint8Array, start: number, size: number, at: number): number;
  };
  export default lz4;
}
