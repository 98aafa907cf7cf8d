import { FARES } from '@ferry/tariff/fares';

export const HALF_FARE = FARES.day / 2;
