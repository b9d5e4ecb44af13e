/** Gives a function that counts one more, and writes the total to a U32 channel. The total wraps. */
export function counterOn(channel: (total: number) => void): () => void {
  let total = 0;
  return () => {
    total = (total + 1) >>> 0;
    channel(total);
  };
}
