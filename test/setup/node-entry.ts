// The package's entry for Node brings the threads that the options `worker` and `threads` need there.
import '../../src/node.js';
