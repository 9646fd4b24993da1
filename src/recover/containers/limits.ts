export * from '../../limits/containers.js';
