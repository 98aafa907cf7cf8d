export const HALF_FARE = 18;
