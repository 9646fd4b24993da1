export * from '../../limits/html.js';
