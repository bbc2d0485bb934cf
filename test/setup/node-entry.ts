// The package's entry for Node brings the threads that the option `worker` needs there.
import '../../src/node.js';
