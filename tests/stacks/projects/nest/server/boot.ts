import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Till } from '@/fares';

@Module({ providers: [Till] })
class AppModule {}

NestFactory.createApplicationContext(AppModule).then((app) => console.log(app.get(Till).quote()));
