export function halve(fare) {
  return fare / 2;
}
