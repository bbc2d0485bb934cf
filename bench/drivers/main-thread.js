// Runs main-thread-page.js in Chromium, on a poisson3d of the system's size.
import { measureInPage } from './page.js';
import { runTask } from './task.js';

await runTask(({ A }) => measureInPage('main-thread-page.js', Math.round(Math.cbrt(A.rows))));
