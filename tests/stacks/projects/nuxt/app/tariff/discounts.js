export const HALF_FARE = FARES.day / 2;
