// The limits on what a server may send, apart from the checks against the bytes actually received. docs/protocol.md
// lists them for users.

/** The specification's limit, also after decompression. A server's own is lower: 16 MiB by default. */
export const MAX_BODY_SIZE = 256 << 20;

/** The columns of a result, and the variables of a statement. A request cannot bind more. */
export const MAX_COLUMNS = 65_535;

/** The total of a message's columns, types, warnings, options and so on. Each takes far more memory than wire bytes. */
export const MAX_MESSAGE_ENTRIES = 500_000;

/** Keeps every recursion over a type shallow. */
export const MAX_TYPE_DEPTH = 100;

/** A vector directly inside a vector may take no bytes of its own, yet is an array in memory. */
export const MAX_VECTOR_DEPTH = 4;

/** Characters in the types of one table. A user type counts at each use, or a few could expand to billions. */
export const MAX_TYPE_TEXT = 2 << 20;

/** The elements of a collection or a vector. V8's Set and Map hold 2^24 at most. */
export const MAX_ELEMENTS = 16_000_000;

/** The fields that a tuple or user type lacks read as nulls, which take memory but no bytes. */
export const MAX_MISSING_FIELDS_PER_BYTE = 64;

export const MAX_VARINT_SIZE = 1 << 20;

/** Bytes of the unscaled value. Turning them into decimal digits takes more than linear time. */
export const MAX_DECIMAL_SIZE = 64 << 10;

/** A decimal that would need more zeros than this after its point is shown with an exponent. */
export const MAX_LEADING_ZEROS = 100;
