import './node.js';

export * from './grid/index.js';
