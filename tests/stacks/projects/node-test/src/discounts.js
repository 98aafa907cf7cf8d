import { FARES } from './fares.js';

export const HALF_FARE = FARES.day / 2;
