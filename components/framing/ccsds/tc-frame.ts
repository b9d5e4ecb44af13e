// A CCSDS telecommand frame: a header, the data, and a CRC-16 of both.

export const TC_HEADER_BYTES = 5;
export const MAX_TC_FRAME_BYTES = 1024;
/** The bit of the first word that marks a frame as outside the retransmission protocol, which F´ does not have. */
export const BYPASS = 0x2000;
