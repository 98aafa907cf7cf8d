import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import { ShipsModule } from './ships.module';
import { ShipsService } from './ships.service';

NestFactory.createApplicationContext(ShipsModule, { logger: false }).then((app) => {
  const { other } = app.get(ShipsService);
  console.log(other.name, other.other.name);
});
