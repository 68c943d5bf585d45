import type { Access, Account, Actor, MemberRole } from '@rowhouse/platform';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import type { NUMERIC_PARAMETERS, Route } from '../contract/route.ts';
import type { Routes } from '../contract/routes.ts';
import type { Camel } from './wire-names.ts';

type ParameterNames<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? (Name extends `${infer Bare}*` ? Bare : Name) | ParameterNames<Rest>
  : never;

type Parameters<Path> = {
  readonly [Name in ParameterNames<Path>]: Name extends (typeof NUMERIC_PARAMETERS)[number] ? number : string;
};

type Shape<R, Part extends string> = R extends Record<Part, z.ZodType> ? Camel<z.output<R[Part]>> : undefined;

/** What the guard learned about the caller. */
export interface Caller {
  readonly actor: Actor | null;
  readonly access?: Access;
  readonly organization?: Account;
  readonly memberRole?: MemberRole;
}

type CallerFor<Who> = { readonly actor: Who extends 'anyone' | 'read' ? Actor | null : Actor } & (Who extends
  | 'read'
  | 'participant'
  | 'write'
  | 'admin'
  ? { readonly access: Access }
  : Who extends 'member' | 'owner'
    ? { readonly organization: Account; readonly memberRole: MemberRole }
    : unknown);

export type CallOf<R extends Route> = CallerFor<R['who']> & {
  readonly params: Parameters<R['path']>;
  readonly query: Shape<R, 'query'>;
  readonly body: Shape<R, 'body'>;
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
  /** Aborted when the client leaves before its answer. */
  readonly signal: AbortSignal;
};

export type ReplyOf<R> = Promise<
  R extends { returns: z.ZodType } ? Shape<R, 'returns'> : R extends { produces: unknown } ? unknown : void
>;

/** A handler's argument: its caller, who has passed the route's `who`, and its validated input. */
export type Call<Id extends keyof Routes> = CallOf<Routes[Id]>;
export type Reply<Id extends keyof Routes> = ReplyOf<Routes[Id]>;

/** The `data` of a reply, or one item of it. */
export type Data<Id extends keyof Routes> =
  Awaited<Reply<Id>> extends { data: infer D } ? (D extends readonly (infer Item)[] ? Item : D) : never;
