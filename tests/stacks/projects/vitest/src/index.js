export * from './discounts.js';
export * from './halve.js';
