import { Injectable } from '@angular/core';
import { HALF_FARE } from '@/discounts';

export const FARES = { day: 18 };

@Injectable()
export class Till {
  quote() {
    return `half fare ${HALF_FARE}`;
  }
}
