export * from '../limits/rules.js';
