import { quote } from '@tariff/fares';

test('quotes in the currency of the set-up file', () => {
  expect(`${quote()} ${CURRENCY}`).toBe('half fare 9 kr');
});
