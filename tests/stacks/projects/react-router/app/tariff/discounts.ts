import { FARES } from '~/tariff/fares';

export const HALF_FARE = FARES.day / 2;
