import { Module } from '@nestjs/common';
import { ShipsService } from './ships.service';
import { BerthsModule } from './berths.module';

@Module({ imports: [BerthsModule], providers: [ShipsService], exports: [ShipsService] })
export class ShipsModule {}
