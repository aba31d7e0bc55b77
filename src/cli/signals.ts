const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Settles when the user asks the process to end. From this call on, the first such signal does not end it. */
export function interruption(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const onSignal = (signal: NodeJS.Signals): void => {
      for (const other of SIGNALS) process.off(other, onSignal);
      resolve(signal);
    };
    for (const signal of SIGNALS) process.on(signal, onSignal);
  });
}
