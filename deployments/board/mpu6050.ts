// The registers and scales of the MPU-6050 motion sensor.

export const REGISTER = {
  filter: 0x1a,
  gyroRange: 0x1b,
  accelerometerRange: 0x1c,
  /** Seven signed 16-bit values, big-endian: acceleration along x, y and z, temperature, and rotation about the three. */
  sample: 0x3b,
  power: 0x6b,
  identity: 0x75,
};

export const SAMPLE_BYTES = 14;
export const IDENTITY = 0x68;

/** Values of the power register. The sensor is asleep after a reset, and when its power returns. */
export const POWER = { reset: 0x80, asleep: 0x40, runOnGyroClock: 0x01 };
export const RESET_MS = 100;

/** A filter of about 5 Hz, for ten samples a second. */
export const FILTER_5_HZ = 0x06;
export const RANGE_4_G = 0x08;
export const COUNTS_PER_G = 8192;
export const RANGE_500_DEGREES = 0x08;
export const COUNTS_PER_DEGREE = 65.5;
