import { FARES } from 'tariff/fares.js';

export const HALF_FARE = FARES.day / 2;
