const MiB = 1024 * 1024;

/** What one dictionary file may hold. docs/dictionaries.md explains each. */
export const DICTIONARY_LIMITS = {
  fileBytes: 32 * MiB,
  jsonValues: 2_000_000,
  jsonNesting: 64,
  nameLength: 256,
  nameParts: 16,
  formatLength: 8192,
  typeNesting: 32,
  /** Members at all levels, with an array's element counted once. */
  membersOfType: 10_000,
  /** The same, added up over every command, event, channel, parameter and record. */
  membersInAll: 2_000_000,
  /** Numbers, strings, arrays and structs in one value. */
  partsOfValue: 2_000_000,
  /** Warnings, or clashes, that are listed. */
  listed: 20,
} as const;
