import { FARES } from 'fares';

export const HALF_FARE = FARES.day / 2;
