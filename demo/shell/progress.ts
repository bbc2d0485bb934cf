import { byId } from './dom.js';

/** Says what is going on, and how far along it is from 0 to 1 where that is known. */
export type Report = (text: string, fraction?: number) => void;

interface Activity {
  text: string;
  fraction?: number;
}

const running = new Set<Activity>();

function showLatest(): void {
  const latest = [...running].at(-1);
  byId('activity').hidden = !latest;
  if (!latest) return;
  byId('activity-text').textContent = latest.text;
  const bar = byId<HTMLProgressElement>('activity-bar');
  if (latest.fraction === undefined) bar.removeAttribute('value');
  else bar.value = latest.fraction;
}

/** Shows the progress bar for as long as `task` runs. */
export async function withProgress<T>(text: string, task: (report: Report) => Promise<T>): Promise<T> {
  const activity: Activity = { text };
  const report: Report = (text, fraction) => {
    Object.assign(activity, { text, fraction });
    showLatest();
  };
  running.add(activity);
  showLatest();
  try {
    return await task(report);
  } finally {
    running.delete(activity);
    showLatest();
  }
}
