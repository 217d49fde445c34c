/** Lets many requests through at once, or one job alone. */
export interface Gate {
  /** Set while a job has the gate. It settles when the gate opens again, and never rejects. */
  readonly closed: Promise<unknown> | undefined;
  /** Call it only while the gate is open. */
  pass<Result>(request: () => Promise<Result>): Promise<Result>;
  /** Call it only while the gate is open. Closes it, and runs the job when the requests under way have ended. */
  alone<Result>(job: () => Promise<Result>): Promise<Result>;
}

export function createGate(): Gate {
  const underWay = new Set<Promise<unknown>>();
  let closed: Promise<unknown> | undefined;
  return {
    get closed() {
      return closed;
    },
    pass(request) {
      const result = request().finally(() => underWay.delete(result));
      underWay.add(result);
      return result;
    },
    alone(job) {
      const result = Promise.allSettled(underWay)
        .then(job)
        .finally(() => {
          closed = undefined;
        });
      closed = Promise.allSettled([result]);
      return result;
    },
  };
}
