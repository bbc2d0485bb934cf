export interface Thread {
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
  terminate(): unknown;
}

/** Runs the source of a module on a thread of its own, where `self` is its end of the channel. */
export type ThreadStarter = (
  source: string,
  receive: (message: unknown) => void,
  fail: (cause: string) => void,
) => Thread;

let starter: ThreadStarter = (source, receive, fail) => {
  const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  const worker = new Worker(url, { type: 'module', name: 'vcycle set-up' });
  worker.onmessage = ({ data }) => receive(data);
  worker.onerror = (event) => {
    event.preventDefault();
    fail(event.message || 'it was blocked');
  };
  return {
    postMessage: (message, transfer) => worker.postMessage(message, transfer),
    terminate() {
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
};

/** Lets a platform that has no web workers bring its own threads. */
export function setThreadStarter(replacement: ThreadStarter): void {
  starter = replacement;
}

export const startThread: ThreadStarter = (source, receive, fail) => starter(source, receive, fail);
