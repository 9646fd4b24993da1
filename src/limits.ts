export * from './limits/sort.js';
