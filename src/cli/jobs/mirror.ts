export { createJob } from './crawl.js';
