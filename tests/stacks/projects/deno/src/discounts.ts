import { FARES } from 'tariff/fares.ts';

export const HALF_FARE = FARES.day / 2;
