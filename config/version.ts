/** The package's version, for code that runs without its package.json. */
export const VERSION = '0.1.0';
