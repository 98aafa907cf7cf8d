import { Injectable } from '@nestjs/common';
import { BerthsService } from './berths.service';

@Injectable()
export class ShipsService {
  readonly name = 'ships';

  constructor(readonly other: BerthsService) {}
}
