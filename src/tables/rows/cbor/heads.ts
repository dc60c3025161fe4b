// The first bytes of CBOR items (RFC 8949). The high three bits tell the kind. The low five hold a number below 24, or
// say that it follows in 1, 2, 4 or 8 bytes.

export const CBOR_UNSIGNED = 0x00;

/** Its number is -1 less the value. */
export const CBOR_NEGATIVE = 0x20;

export const CBOR_BYTES = 0x40;

export const CBOR_TEXT = 0x60;

export const CBOR_LIST = 0x80;

export const CBOR_MAP = 0xa0;

/** The tag before the bytes of a large integer. That of a negative one is the next. */
export const CBOR_BIGNUM = 0xc2;

export const CBOR_FALSE = 0xf4;

export const CBOR_TRUE = 0xf5;

export const CBOR_NULL = 0xf6;

export const CBOR_DOUBLE = 0xfb;
