/** Compiling a loop afresh takes some milliseconds, which this many multiply-adds repay. */
const WORK_WORTH_A_COPY = 2e6;

let mayCompile = true;
let copies = 0;

/**
 * `make(data)`, from a fresh copy of `make` where there is much `work` ahead. An engine that sees just one closure of
 * a function takes the variables that it captures for constants. It then keeps each typed array's address and length
 * in the code, which takes a third off a whole solve.
 *
 * `make` must use nothing from outside itself but `Math`, and its closure should be called often, on a few hundred
 * rows at a time. Where a content security policy or a transpiler rules a copy out, `make` itself gives the same results.
 */
export function specialise<Data, Loop>(make: (data: Data) => Loop, data: Data, work: number): Loop {
  if (mayCompile && work >= WORK_WORTH_A_COPY) {
    try {
      // The comment keeps the engine from finding an earlier copy in its cache.
      return new Function(`return ${make} // ${copies++}`)()(data);
    } catch {
      mayCompile = false;
    }
  }
  return make(data);
}
