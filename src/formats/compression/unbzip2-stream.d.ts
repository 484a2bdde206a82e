// The package's own stream decodes all that it is given in one go; its block decoder lets the reader set the pace.
declare module "unbzip2-stream/lib/bzip2.js" {
  /** Gives the next bits; null skips to the start of a byte. */
  type Bits = (count: number | null) => number;
  const decoder: {
    /** The size of a block, in 100,000 bytes. */
    header(bits: Bits): number;
    /** Decodes a block. Returns the running checksum, or null at the end of the stream. */
    decompress(bits: Bits, write: (byte: number) => void, work: Int32Array, size: number, sum: number): number | null;
  };
  export default decoder;
}
