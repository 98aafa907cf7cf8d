import { Injector } from '@angular/core';
import { Till } from '@/fares';

console.log(Injector.create({ providers: [Till] }).get(Till).quote());
