import { expect, test } from 'vitest';
import { HALF_FARE } from './index.js';

test('halves the fare', () => {
  expect(HALF_FARE).toBe(9);
});
