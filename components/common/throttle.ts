/** For an event that outside input can cause again and again. It must not crowd out the others. */
export const throttle = { count: 5, everyMs: 10_000 };
