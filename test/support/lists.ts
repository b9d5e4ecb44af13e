/** The whole numbers from `from`, up to but not including `to`. */
export const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

export const upTo = (count) => range(0, count);
