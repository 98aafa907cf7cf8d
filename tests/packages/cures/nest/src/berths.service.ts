import { Injectable } from '@nestjs/common';
import { ShipsService } from './ships.service';

@Injectable()
export class BerthsService {
  readonly name = 'berths';

  constructor(readonly other: ShipsService) {}
}
