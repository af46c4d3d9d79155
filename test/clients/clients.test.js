import './management.cases.js';
import './serving.cases.js';
import './source.cases.js';
import './command.cases.js';
