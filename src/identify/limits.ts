export * from '../limits/identify.js';
