import { halve } from './index.js';

export const HALF_FARE = halve(18);
