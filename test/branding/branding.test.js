import './config.cases.js';
import './palette.cases.js';
import './serving.cases.js';
