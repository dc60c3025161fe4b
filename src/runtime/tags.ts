export const TAG_NULL_FIRST = 0x05;
export const TAG_NAN = 0x06;
export const TAG_NEGATIVE_INFINITY = 0x07;
export const TAG_ZERO = 0x15;
export const TAG_SMALL = 0x16;
export const TAG_MEDIUM = 0x17;
export const TAG_LARGE = 0x22;
export const TAG_INFINITY = 0x23;
export const TAG_TEXT = 0x24;
export const TAG_BYTES = 0x25;
export const TAG_RAW = 0x26;
export const TAG_FLOAT64 = 0x27;
export const TAG_LIST = 0x28;
export const TAG_NULL_LAST = 0xfa;

/** A negative number is its magnitude's bytes with this added to the tag, then every bit flipped. */
export const NEGATIVE_SHIFT = 0xd5;

/** The cap on significant digits, and on the decimal exponent either way. */
export const MAX_DIGITS = 4000;
