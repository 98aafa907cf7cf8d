import { injectable } from 'tsyringe';
import { Ships } from './ships';

@injectable()
export class Berths {
  readonly name = 'berths';

  constructor(readonly other: Ships) {}
}
