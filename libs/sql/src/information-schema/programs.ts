import { describeType, type SqlType } from '@rowhouse/values';
import { orderedTriggers } from '../ddl/table-triggers.ts';
import { microsecondsOf } from '../events/schedule.ts';
import { readEvent, type StoredEvent } from '../events/stored-event.ts';
import type { RoutineHead, TypeName } from '../parser/index.ts';
import { parseRoutineHead } from '../parser/parse.ts';
import { resolveType } from '../parser/resolve-type.ts';
import type { Database, StoredObject } from '../source/index.ts';
import { TYPE_COLUMNS, typeFacts } from './columns.ts';
import { CATALOG, type Facts, type Focus, type Listing, yesOrNo } from './listing.ts';
import { databasesIn, isInFocus, objectsIn } from './survey.ts';
import { clientFacts } from './tables.ts';

const CLIENT_COLUMNS = 'CHARACTER_SET_CLIENT COLLATION_CONNECTION DATABASE_COLLATION';

export function objectFacts({ context }: Focus, database: Database, object: StoredObject): Facts {
  const time = Math.floor(object.createdAt / 1000) * 1e6;
  return {
    ...clientFacts(context.currentUser),
    SQL_MODE: object.sqlMode,
    DATABASE_COLLATION: database.collation(),
    CREATED: time,
    LAST_ALTERED: time,
  };
}

function* routinesIn(focus: Focus): Generator<[Database, StoredObject, RoutineHead]> {
  for (const kind of ['function', 'procedure'] as const) {
    for (const [database, routine] of objectsIn(focus, kind))
      yield [database, routine, parseRoutineHead(routine.definition, routine)];
  }
}

function declaredTypeFacts(name: TypeName, database: Database): Facts {
  const type: SqlType = resolveType(name, database.collation());
  return { ...typeFacts(type), DTD_IDENTIFIER: describeType(type) };
}

export const ROUTINES: Listing = {
  columns: `SPECIFIC_NAME ROUTINE_CATALOG ROUTINE_SCHEMA:database ROUTINE_NAME ROUTINE_TYPE DATA_TYPE ${TYPE_COLUMNS}
    DTD_IDENTIFIER:text ROUTINE_BODY ROUTINE_DEFINITION:text EXTERNAL_NAME EXTERNAL_LANGUAGE PARAMETER_STYLE IS_DETERMINISTIC
    SQL_DATA_ACCESS SQL_PATH SECURITY_TYPE CREATED:time LAST_ALTERED:time SQL_MODE:text ROUTINE_COMMENT:text DEFINER ${CLIENT_COLUMNS}`,
  rows: (focus) =>
    routinesIn(focus).map(([database, routine, head]) => ({
      SPECIFIC_NAME: routine.name,
      ROUTINE_CATALOG: CATALOG,
      ROUTINE_SCHEMA: database.name,
      ROUTINE_NAME: routine.name,
      ROUTINE_TYPE: head.type.toUpperCase(),
      ...(head.returns ? declaredTypeFacts(head.returns, database) : { DATA_TYPE: '' }),
      ROUTINE_BODY: 'SQL',
      ROUTINE_DEFINITION: routine.definition.slice(head.bodyStart),
      EXTERNAL_LANGUAGE: 'SQL',
      PARAMETER_STYLE: 'SQL',
      IS_DETERMINISTIC: yesOrNo(head.deterministic),
      SQL_DATA_ACCESS: head.dataAccess,
      ROUTINE_COMMENT: head.comment,
      ...objectFacts(focus, database, routine),
    })),
};

export const PARAMETERS: Listing = {
  columns: `SPECIFIC_CATALOG SPECIFIC_SCHEMA:database SPECIFIC_NAME ORDINAL_POSITION:int PARAMETER_MODE PARAMETER_NAME DATA_TYPE
    ${TYPE_COLUMNS} DTD_IDENTIFIER:text ROUTINE_TYPE`,
  *rows(focus) {
    for (const [database, routine, { type, returns, parameters }] of routinesIn(focus)) {
      const owner = {
        SPECIFIC_CATALOG: CATALOG,
        SPECIFIC_SCHEMA: database.name,
        SPECIFIC_NAME: routine.name,
        ROUTINE_TYPE: type.toUpperCase(),
      };
      if (returns) yield { ...owner, ORDINAL_POSITION: 0, ...declaredTypeFacts(returns, database) };
      for (const [at, { mode, name, type }] of parameters.entries()) {
        yield {
          ...owner,
          ORDINAL_POSITION: at + 1,
          PARAMETER_MODE: mode.toUpperCase(),
          PARAMETER_NAME: name,
          ...declaredTypeFacts(type, database),
        };
      }
    }
  },
};

export const TRIGGERS: Listing = {
  columns: `TRIGGER_CATALOG TRIGGER_SCHEMA:database TRIGGER_NAME EVENT_MANIPULATION EVENT_OBJECT_CATALOG EVENT_OBJECT_SCHEMA
    EVENT_OBJECT_TABLE:table ACTION_ORDER:int ACTION_CONDITION ACTION_STATEMENT:text ACTION_ORIENTATION ACTION_TIMING
    ACTION_REFERENCE_OLD_TABLE ACTION_REFERENCE_NEW_TABLE ACTION_REFERENCE_OLD_ROW ACTION_REFERENCE_NEW_ROW CREATED:time
    SQL_MODE:text DEFINER ${CLIENT_COLUMNS}`,
  *rows(focus) {
    for (const database of databasesIn(focus)) {
      const counts = new Map<string, number>();
      for (const { trigger, head } of orderedTriggers(database)) {
        if (!isInFocus(focus, database, head.table.name)) continue;
        const group = `${head.timing} ${head.event} ${head.table.name.toLowerCase()}`;
        counts.set(group, (counts.get(group) ?? 0) + 1);
        yield {
          TRIGGER_CATALOG: CATALOG,
          TRIGGER_SCHEMA: database.name,
          TRIGGER_NAME: trigger.name,
          EVENT_MANIPULATION: head.event.toUpperCase(),
          EVENT_OBJECT_CATALOG: CATALOG,
          EVENT_OBJECT_SCHEMA: database.name,
          EVENT_OBJECT_TABLE: head.table.name,
          ACTION_ORDER: counts.get(group),
          ACTION_STATEMENT: trigger.definition.slice(head.bodyStart),
          ACTION_ORIENTATION: 'ROW',
          ACTION_TIMING: head.timing.toUpperCase(),
          ACTION_REFERENCE_OLD_ROW: 'OLD',
          ACTION_REFERENCE_NEW_ROW: 'NEW',
          ...objectFacts(focus, database, trigger),
        };
      }
    }
  },
};

const STATUS_NAMES = { ENABLE: 'ENABLED', DISABLE: 'DISABLED', 'DISABLE ON SLAVE': 'SLAVESIDE_DISABLED' } as const;

function eventFacts({ definer, schedule, preserve, status, comment, body }: StoredEvent): Facts {
  return {
    DEFINER: `${definer.user}@${definer.host}`,
    EVENT_DEFINITION: body,
    STATUS: STATUS_NAMES[status],
    ON_COMPLETION: preserve ? 'PRESERVE' : 'NOT PRESERVE',
    EVENT_COMMENT: comment,
    ...('at' in schedule
      ? { EVENT_TYPE: 'ONE TIME', EXECUTE_AT: microsecondsOf(schedule.at) }
      : {
          EVENT_TYPE: 'RECURRING',
          INTERVAL_VALUE: schedule.amount,
          INTERVAL_FIELD: schedule.unit.toUpperCase(),
          STARTS: microsecondsOf(schedule.starts),
          ENDS: schedule.ends && microsecondsOf(schedule.ends),
        }),
  };
}

/** One whose text cannot be read never runs, so it is listed as disabled. */
export const EVENTS: Listing = {
  columns: `EVENT_CATALOG EVENT_SCHEMA:database EVENT_NAME DEFINER TIME_ZONE EVENT_BODY EVENT_DEFINITION:text EVENT_TYPE
    EXECUTE_AT:time INTERVAL_VALUE INTERVAL_FIELD SQL_MODE:text STARTS:time ENDS:time STATUS ON_COMPLETION CREATED:time
    LAST_ALTERED:time LAST_EXECUTED:time EVENT_COMMENT ORIGINATOR:int ${CLIENT_COLUMNS}`,
  rows: (focus) =>
    objectsIn(focus, 'event').map(([database, object]) => {
      const event = readEvent(object, focus.context);
      return {
        EVENT_CATALOG: CATALOG,
        EVENT_SCHEMA: database.name,
        EVENT_NAME: object.name,
        TIME_ZONE: 'SYSTEM',
        EVENT_BODY: 'SQL',
        ...objectFacts(focus, database, object),
        ...(event ? eventFacts(event) : { EVENT_DEFINITION: object.definition, STATUS: 'DISABLED' }),
      };
    }),
};
