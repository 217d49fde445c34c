export const EXIT = {
  done: 0,
  /** `check` found problems, or `diff --exit-code` found changes. */
  found: 1,
  usage: 2,
  failed: 3,
  /** The run can be resumed. */
  interrupted: 130,
} as const;
