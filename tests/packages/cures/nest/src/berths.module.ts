import { Module } from '@nestjs/common';
import { BerthsService } from './berths.service';
import { ShipsModule } from './ships.module';

@Module({ imports: [ShipsModule], providers: [BerthsService], exports: [BerthsService] })
export class BerthsModule {}
