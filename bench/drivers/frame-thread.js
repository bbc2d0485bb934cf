// Runs frame-thread-page.js in Chromium, on a dam break of the system's size.
import { measureInPage } from './page.js';
import { runTask } from './task.js';

await runTask(({ A }, { rtol }) => measureInPage('frame-thread-page.js', { side: Math.sqrt(A.rows), rtol }));
