/** CI runs each fuzz test briefly. `FUZZ_SCALE=100 npm test` runs a hundred times as many cases. */
export const FUZZ_SCALE = Number(process.env.FUZZ_SCALE ?? 1);
