/** The C compiler's flags for a program that stops at its first memory error or undefined behaviour. */
export const SANITIZERS = [
  ...["-O1", "-g", "-fsanitize=address,undefined,bounds-strict", "-fno-sanitize-recover=all"],
  // Some kernels randomise addresses more than GCC 12's sanitizer allows for in a position-independent program.
  "-no-pie",
];
