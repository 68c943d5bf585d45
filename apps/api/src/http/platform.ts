import { Inject } from '@nestjs/common';

export const PLATFORM = Symbol('platform');

export const InjectPlatform = (): ParameterDecorator => Inject(PLATFORM);
