import { injectable } from 'tsyringe';
import { Berths } from './berths';

@injectable()
export class Ships {
  readonly name = 'ships';

  constructor(readonly other: Berths) {}
}
